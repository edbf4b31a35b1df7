//! Takes a few values from each record, for the jobs that group, sort or compare by them.
//!
//! Plain paths are read from the scanner's fields. Other expressions become one filter, whose result is an array.

use crate::compile::Key;
use crate::tape::{PlainFields, Plan};
use crate::value::unlimited_parser;
use crate::{Filter, Runner, Variables};
use jsonl_core::{Parser, Record, Row, Value};
use jsonl_pipeline::job::{Chunk, Line};
use jsonl_pipeline::{Cancel, Error, Result, Style};
use smallvec::SmallVec;
use std::ops::ControlFlow;

/// A filter that must have at most one result for a record. No result is null.
#[derive(Clone)]
pub struct Expression {
    text: String,
    option: String,
    filter: Filter,
}

impl Expression {
    /// `option` names the setting that the text is from, for messages.
    pub fn compile(text: &str, option: &str) -> Result<Expression> {
        let refusal = |cause: &dyn std::fmt::Display| Error::Usage(format!("the option `{option}`: {cause}"));
        if text.trim().is_empty() {
            return Err(refusal(&"the expression is empty; the whole record is ."));
        }
        let filter = Filter::compile(text, &Variables::new()).map_err(|error| match error {
            Error::Usage(message) if is_word(text) => {
                refusal(&format!("{message}\na member of that name is .{text}"))
            }
            Error::Usage(message) => refusal(&message),
            other => other,
        })?;
        if filter.is_sequential() {
            return Err(refusal(&"an expression cannot read further inputs, give messages or halt"));
        }
        Ok(Expression { text: text.into(), option: option.into(), filter })
    }

    /// The text as it was given.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The keys and indexes, if the expression is only a path such as `.user.tags[0]`.
    pub fn steps(&self) -> Option<Vec<String>> {
        let step = |key: &Key| match key {
            Key::Name(name) => name.clone(),
            Key::Index(index) => index.to_string(),
        };
        Some(self.path()?.iter().map(step).collect())
    }

    fn path(&self) -> Option<&[Key]> {
        self.filter.tape_plan()?.as_path()
    }

    /// A filter that fails where this one would have a second result.
    fn checked(&self) -> String {
        // The line ends close a comment, even one that ends with a backslash.
        let term = format!("({}\n\n)", self.text);
        if self.filter.tape_plan().is_some_and(Plan::is_single) {
            return term;
        }
        let mut message = Vec::new();
        let advice = "put it in brackets to use them all, or in first(...)";
        Style::new().write_str(
            &format!("{} has more than one result, for `{}`; {advice}", self.text, self.option),
            &mut message,
        );
        format!(
            "([limit(2; {term})] | if length > 1 then error({}) else .[0] end)",
            String::from_utf8_lossy(&message)
        )
    }
}

fn is_word(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.'))
}

/// Several expressions, prepared to be taken from each record together. Threads may share it.
///
/// ```
/// use jsonl_pipeline::job::Job;
/// use jsonl_pipeline::{Cancel, Pipeline, Source};
/// use jsonl_query::{Expression, Projection};
///
/// let projection = Projection::new(&[Expression::compile(".a + 1", "by")?], None)?;
/// let mut job = Job::without_output(Pipeline::default(), vec![Source::slice(b"{\"a\":1}\n")])?;
/// let mut total = 0;
/// job.fold_chunks(
///     || projection.projector(&Cancel::new()),
///     |projector, chunk, sum: &mut u64| {
///         projector.for_each(chunk, |_, values| Ok(*sum += values[0].map_or(Ok(0), |value| value.as_u64())?))
///     },
///     |sum, _, _| Ok(total += std::mem::take(sum)),
/// )?;
/// assert_eq!(total, 2);
/// # Ok::<(), jsonl_pipeline::Error>(())
/// ```
pub struct Projection {
    /// Gives an array with an array of each expression's result.
    filter: Filter,
    shortcut: Option<Shortcut>,
}

/// The values that need no evaluator.
#[allow(clippy::large_enum_variant, reason = "a job has one")]
enum Shortcut {
    Fields(PlainFields),
    Record,
}

impl Projection {
    /// Only the records for which `condition` is true have values.
    pub fn new(expressions: &[Expression], condition: Option<&Expression>) -> Result<Projection> {
        let terms: Vec<String> = expressions.iter().map(|one| format!("[{}]", one.checked())).collect();
        let selection = condition.map(|condition| format!("select({}) | ", condition.checked()));
        let text = format!("{}[{}]", selection.unwrap_or_default(), terms.join(","));
        let paths: Option<Vec<_>> = expressions.iter().map(Expression::path).collect();
        let shortcut = paths.filter(|_| condition.is_none()).and_then(|paths| match paths[..] {
            [[]] => Some(Shortcut::Record),
            _ => PlainFields::new(&paths).map(Shortcut::Fields),
        });
        Ok(Projection { filter: Filter::compile(&text, &Variables::new())?, shortcut })
    }

    /// What one thread needs. `cancel` ends an expression that runs for long.
    pub fn projector(&self, cancel: &Cancel) -> Projector<'_> {
        let evaluator = Evaluator {
            runner: self.filter.runner().cancel(cancel),
            result: Vec::new(),
            result_parser: unlimited_parser(),
        };
        Projector { shortcut: self.shortcut.as_ref(), evaluator, record_parser: unlimited_parser() }
    }
}

/// Runs one [`Projection`] on one thread.
pub struct Projector<'p> {
    shortcut: Option<&'p Shortcut>,
    evaluator: Evaluator,
    /// For the rows that an expression needs whole.
    record_parser: Parser,
}

type Values<'v> = SmallVec<[Option<Value<'v>>; 4]>;

impl Projector<'_> {
    /// Visits each record that meets the condition, with the value of each expression; None is null. A record on
    /// which an expression fails is a bad line, as it is if `visit` returns an error about data.
    #[inline]
    pub fn for_each(
        &mut self,
        chunk: &mut Chunk<'_>,
        mut visit: impl FnMut(Line<'_>, &[Option<Value<'_>>]) -> Result<()>,
    ) -> Result<()> {
        let Projector { shortcut, evaluator, record_parser } = self;
        if let Some(Shortcut::Record) = shortcut {
            return chunk.for_each_record(|record| {
                visit((&record).into(), &[Some(*record).filter(|value| !value.is_null())])
            });
        }
        if let Some(Shortcut::Fields(plain)) = shortcut {
            return chunk.try_for_each_row(&plain.paths, |row| {
                let mut values = Values::new();
                match plain.read(&row, |value| values.push(value.filter(|value| !value.is_null()))) {
                    true => visit((&row).into(), &values),
                    false => evaluator.record(&row.parse(record_parser)?, &mut visit),
                }
                .map(ControlFlow::Continue)
            });
        }
        match evaluator.runner.fields() {
            Some(paths) => chunk.try_for_each_row(&paths, |row| {
                evaluator.row(&row, record_parser, &mut visit).map(ControlFlow::Continue)
            }),
            None => chunk.for_each_record(|record| evaluator.record(&record, &mut visit)),
        }
    }
}

struct Evaluator {
    runner: Runner,
    result: Vec<u8>,
    result_parser: Parser,
}

type Visit<'v> = &'v mut dyn FnMut(Line<'_>, &[Option<Value<'_>>]) -> Result<()>;

impl Evaluator {
    fn row(&mut self, row: &Row<'_>, parser: &mut Parser, visit: Visit<'_>) -> Result<()> {
        self.result.clear();
        match self.runner.run_row(row, &mut self.result, usize::MAX) {
            true => self.deliver(row.into(), visit),
            false => self.record(&row.parse(parser)?, visit),
        }
    }

    fn record(&mut self, record: &Record<'_>, visit: Visit<'_>) -> Result<()> {
        self.result.clear();
        self.runner.run(record, &mut self.result)?;
        self.deliver(record.into(), visit)
    }

    fn deliver(&mut self, line: Line<'_>, visit: Visit<'_>) -> Result<()> {
        if self.result.is_empty() {
            return Ok(());
        }
        let results = self.result_parser.parse_one(&self.result)?.elements();
        visit(
            line,
            &results.map(|result| result.at(0).filter(|value| !value.is_null())).collect::<Values<'_>>(),
        )
    }
}
