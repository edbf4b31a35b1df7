//! Makes a file for each value of a key. The records are sorted by file, so that only one is open at a time.

use super::files::{Files, Part};
use super::keeps_records;
use crate::Job;
use crate::keys::{self, Batch, Digest, Digester};
use crate::place::{FileNames, Occurrences, Place, take};
use foldhash::{HashMap, HashSet};
use jsonl_pipeline::job::Sorter;
use jsonl_pipeline::{Error, ErrorKind, Result, Value};
use jsonl_query::write_json;

/// With a prefix and a suffix, a name must stay within the 255 bytes that file systems allow.
const LONGEST_LABEL: usize = 120;

pub(super) fn run(job: &mut Job<'_>, files: &mut Files<'_>, key: &[String], max_files: u64) -> Result<()> {
    let projection = keys::compile(key, "by")?;
    // A folder that is missing should not come to light only at the end.
    files.existing_labels()?;
    let options = job.options().clone();
    let digester = Digester::secret();
    let mut names = FileNames::default();
    let mut labels = Labels { max_files, ..Labels::default() };
    let mut sorter = Sorter::new(options.get_memory(), &options);
    let result = job.fold_chunks(
        || (digester.worker(&projection, options.get_cancel()), HashSet::default()),
        |(reader, seen), chunk, batch: &mut Batch<(Digest, Option<String>)>| {
            seen.clear();
            reader.for_each(chunk, |line, values, digest| {
                batch.push((digest, seen.insert(digest).then(|| label_of(values)).transpose()?), line);
                Ok(())
            })
        },
        |batch, chunk, _| {
            batch.drain(names.number(chunk), |(digest, label), place, record| {
                sorter.push(&[&labels.number(digest, label, place, files)?.to_be_bytes()], &[record])
            })
        },
    );
    if keeps_records(&result) {
        write(job, files, sorter, &labels.in_order)?;
        names.warn(job, ErrorKind::Renamed, labels.renamed, |records| {
            format!("the new value of {records} gave the name of another's file, and got a suffix such as ~2")
        })?;
    }
    result
}

fn write(job: &mut Job<'_>, files: &mut Files<'_>, sorter: Sorter, labels: &[String]) -> Result<()> {
    let mut current: Option<Part> = None;
    job.for_each_sorted(sorter.finish()?, |mut entry, job| {
        let number = u64::from_be_bytes(take(&mut entry.key));
        if number == files.count {
            current.take().map_or(Ok(()), |full| full.close(job.output()))?;
            current = Some(files.create(&labels[number as usize])?);
        }
        current.as_mut().map_or(Ok(()), |part| part.write_line(entry.value))
    })?;
    current.map_or(Ok(()), |last| last.close(job.output()))
}

/// The files, numbered as their values first appear.
#[derive(Default)]
struct Labels {
    numbers: HashMap<Digest, u64>,
    in_order: Vec<String>,
    /// How many values have each label, in lower case, since many file systems ignore case.
    uses: HashMap<String, u64>,
    renamed: Occurrences,
    max_files: u64,
}

impl Labels {
    /// A value's first record in a chunk has its label.
    fn number(
        &mut self,
        digest: Digest,
        label: Option<String>,
        place: Place,
        files: &Files<'_>,
    ) -> Result<u64> {
        if let Some(&number) = self.numbers.get(&digest) {
            return Ok(number);
        }
        let number = self.in_order.len() as u64;
        if number == self.max_files {
            return Err(Error::Usage(format!(
                "the key has more than {number} values, so no file was written; the option `max_files` allows more"
            )));
        }
        let mut label = label.unwrap_or_default();
        let uses = self.uses.entry(label.to_uppercase().to_lowercase()).or_default();
        *uses += 1;
        if *uses > 1 {
            label = format!("{label}~{uses}");
            self.renamed.note(place);
        }
        files.check(&label)?;
        self.in_order.push(label);
        self.numbers.insert(digest, number);
        Ok(number)
    }
}

/// The text of strings and the JSON of other values, between commas. All that a shell or a file system could take for
/// something else is percent-encoded, and so is a first character that would hide the file or make it an option.
fn label_of(values: &[Option<Value<'_>>]) -> Result<String> {
    let mut label = String::new();
    for &value in values {
        let mut json = Vec::new();
        let text = match value.and_then(|value| value.as_str().ok()).filter(|text| !text.is_empty()) {
            Some(text) => text,
            None => write_json(value, &mut json).map(|()| String::from_utf8_lossy(&json))?,
        };
        label.extend((!label.is_empty()).then_some(','));
        for character in text.chars() {
            if label.len() >= LONGEST_LABEL {
                return Ok(label);
            }
            if character.is_alphanumeric() || (matches!(character, '-' | '_' | '.') && !label.is_empty()) {
                label.push(character);
            } else {
                label.extend(character.encode_utf8(&mut [0; 4]).bytes().map(|byte| format!("%{byte:02X}")));
            }
        }
    }
    Ok(label)
}
