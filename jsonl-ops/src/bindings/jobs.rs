//! The jobs by their names, with options that are looked up by theirs.

use crate::*;
use jsonl_pipeline::{Sink, Source, Style};
use std::str::FromStr;

type Body<'a> = Box<dyn FnOnce(&mut Job<'a>) -> Result<Outcome> + Send + 'a>;

/// The options of a call. None stands for the default, and a value of another type is an error.
#[allow(missing_docs, reason = "each is named after its type")]
pub trait Arguments {
    fn flag(&self, name: &str) -> Result<Option<bool>>;
    fn number(&self, name: &str) -> Result<Option<u64>>;
    fn real(&self, name: &str) -> Result<Option<f64>>;
    fn reals(&self, name: &str) -> Result<Option<Vec<f64>>>;
    fn text(&self, name: &str) -> Result<Option<String>>;
    fn texts(&self, name: &str) -> Result<Option<Vec<String>>>;
    /// Names, each with a JSON text.
    fn pairs(&self, name: &str) -> Result<Option<Vec<(String, String)>>>;

    fn size(&self, name: &str) -> Result<Option<usize>> {
        Ok(self.number(name)?.map(|number| number.try_into().unwrap_or(usize::MAX)))
    }

    fn parsed<T: FromStr<Err = Error>>(&self, name: &str) -> Result<Option<T>> {
        self.text(name)?.map(|text| text.parse()).transpose()
    }

    fn style(&self) -> Result<Style> {
        let flag = |name| self.flag(name).map(Option::unwrap_or_default);
        Ok(Style::new().pretty(flag("pretty")?).ascii(flag("ascii")?).sort_keys(flag("sort_keys")?))
    }
}

/// The inputs and outputs that only one job has.
pub struct Extras<'a> {
    /// The other records of a join.
    pub others: Vec<Source<'a>>,
    /// Opens the output for the records that `dedup` drops.
    pub duplicates: Option<Box<dyn FnOnce() -> Result<Sink<'a>> + Send + 'a>>,
}

fn boxed<'a>(job: impl Operation<'a> + Send + 'a) -> Body<'a> {
    Box::new(|running| job.apply(running))
}

/// What to give [`Job::run`]. Nothing is opened until then.
pub fn job_named<'a>(name: &str, given: &impl Arguments, extras: Extras<'a>) -> Result<Body<'a>> {
    /// The builder with each of these options that is given.
    macro_rules! with {
        ($job:expr $(, $option:ident: $type:ident)*) => {{
            let job = $job;
            $(let job = if let Some(value) = given.$type(stringify!($option))? { job.$option(value) } else { job };)*
            job
        }};
    }
    Ok(match name {
        "validate" => boxed(with!(Validate::new(), max_warnings: number)),
        "count" => boxed(Count::new()),
        "stats" => boxed(with!(Stats::new().report(true), max_paths: size)),
        "infer_schema" => boxed(with!(InferSchema::new(), enums: flag)),
        "normalize" => boxed(Normalize::new()),
        "fmt" => boxed(Fmt::new().style(given.style()?)),
        "to_json" => boxed(with!(ToJson::new().style(given.style()?), sequence: flag)),
        "from_json" => boxed(with!(FromJson::new(), keep_arrays: flag, at: text)),
        "repair" => {
            let settings = repair::Settings {
                close_truncated: given.flag("close_truncated")?.unwrap_or_default(),
                max_warnings: given.number("max_warnings")?.unwrap_or(u64::MAX),
                may_replace_other_files: true,
            };
            Box::new(move |job| repair::run(job, &settings))
        }
        "query" => {
            let variables = given.pairs("variables")?.into_iter().flatten();
            let job = variables
                .fold(Query::new().style(given.style()?), |job, (name, json)| job.arg_json(name, json));
            let job = with!(job, filter: text, null_input: flag, slurp: flag);
            boxed(with!(job, raw_input: flag, raw_output: flag, library_path: texts))
        }
        "to_csv" => {
            let job = ToCsv::new().no_formula_guard(given.flag("formula_guard")? == Some(false));
            boxed(with!(job, columns: texts, delimiter: text, excel: flag, max_columns: size))
        }
        "from_csv" => {
            let types =
                given.texts("types")?.into_iter().flatten().map(|text| csv::import::column_type(&text));
            let job = FromCsv::new().types(types.collect::<Result<_>>()?);
            let job =
                with!(job, delimiter: text, quote: text, escape: text, header_line: number, strings: flag);
            boxed(with!(job, decimal_comma: flag, keep_empty_rows: flag, unguard: flag, unflatten: flag))
        }
        "to_parquet" => {
            let job = ToParquet::new().compression(given.parsed("codec")?.unwrap_or_default());
            boxed(with!(job, columns: texts, row_group_size: size))
        }
        "from_parquet" => boxed(with!(FromParquet::new(), drop_nulls: flag)),
        "group" => {
            let job = Group::new().aggregates(given.texts("agg")?.unwrap_or_default());
            let job = given.text("where")?.into_iter().fold(job, Group::condition);
            boxed(with!(job, by: texts, of: texts, top: number))
        }
        "sort" => boxed(with!(Sort::new(), by: texts, reverse: flag, merge: flag)),
        "dedup" => {
            let dedup = with!(Dedup::new().keep(given.parsed("keep")?.unwrap_or_default()), by: texts);
            Box::new(|job| {
                let duplicates = extras.duplicates.map(|open| open()).transpose()?;
                duplicates.into_iter().fold(dedup, Dedup::duplicates).apply(job)
            })
        }
        "join" => {
            let job = Join::new().with(extras.others).keep(given.parsed("keep")?.unwrap_or_default());
            boxed(with!(job.with_on(given.texts("other_on")?.unwrap_or_default()), on: texts))
        }
        "shuffle" => boxed(with!(Shuffle::new(), seed: number)),
        "split" => {
            let job = with!(Split::new(), records: number, bytes: number, parts: number, ratio: reals);
            let job = with!(job, by: texts, seed: number, unit: number, max_files: number);
            boxed(with!(job, prefix: text, suffix: text, overwrite: flag))
        }
        "head" => boxed(with!(Head::new(), records: number)),
        "tail" => boxed(with!(Tail::new(), records: number)),
        "slice" => boxed(with!(Slice::new(), first: number, last: number)),
        "sample" => boxed(with!(Sample::new(), records: number, fraction: real, seed: number)),
        _ => return Err(Error::Usage(format!("there is no job {name}"))),
    })
}
