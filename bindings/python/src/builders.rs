//! Gives the arguments of a job's function to its builder.

use crate::error::OrRaise;
use crate::output::Output;
use jsonl_ops::*;
use jsonl_pipeline::{Error, Result, Source, Style};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::str::FromStr;

type Body<'a> = Box<dyn FnOnce(&mut Job<'a>) -> Result<Outcome> + Send + 'a>;
type Texts = Vec<String>;

/// The arguments, of which None stands for the default.
pub struct Given<'py>(pub Bound<'py, PyDict>);

impl<'py> Given<'py> {
    fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let value = self.0.get_item(name)?.filter(|value| !value.is_none());
        let named = |error: PyErr| {
            PyErr::from_type(error.get_type(self.0.py()), format!("{name}: {}", error.value(self.0.py())))
        };
        value.map(|value| value.extract().map_err(|error: T::Error| named(error.into()))).transpose()
    }

    fn parsed<T: FromStr<Err = Error>>(&self, name: &str) -> PyResult<Option<T>> {
        self.get::<String>(name)?.map(|text| text.parse()).transpose().or_raise(self.0.py())
    }

    fn style(&self) -> PyResult<Style> {
        let flag = |name| self.get(name).map(Option::unwrap_or_default);
        Ok(Style::new().pretty(flag("pretty")?).ascii(flag("ascii")?).sort_keys(flag("sort_keys")?))
    }
}

fn boxed<'a>(job: impl Operation<'a> + Send + 'a) -> Body<'a> {
    Box::new(|running| job.apply(running))
}

pub fn body_of<'a>(name: &str, given: &Given<'_>, other: Option<Vec<Source<'a>>>) -> PyResult<Body<'a>> {
    /// The builder with each of these options that is given.
    macro_rules! with {
        ($job:expr $(, $option:ident: $type:ty)*) => {{
            let job = $job;
            $(let job = if let Some(value) = given.get::<$type>(stringify!($option))? { job.$option(value) } else { job };)*
            job
        }};
    }
    Ok(match name {
        "validate" => boxed(with!(Validate::new(), max_warnings: u64)),
        "count" => boxed(Count::new()),
        "stats" => boxed(with!(Stats::new().report(true), max_paths: usize)),
        "infer_schema" => boxed(with!(InferSchema::new(), enums: bool)),
        "normalize" => boxed(Normalize::new()),
        "fmt" => boxed(Fmt::new().style(given.style()?)),
        "to_json" => boxed(with!(ToJson::new().style(given.style()?), sequence: bool)),
        "from_json" => boxed(with!(FromJson::new(), keep_arrays: bool, at: String)),
        "repair" => {
            let settings = repair::Settings {
                close_truncated: given.get("close_truncated")?.unwrap_or_default(),
                max_warnings: given.get("max_warnings")?.unwrap_or(u64::MAX),
                may_replace_other_files: true,
            };
            Box::new(move |job| repair::run(job, &settings))
        }
        "query" => {
            let variables: Vec<(String, String)> = given.get("variables")?.unwrap_or_default();
            let job = variables
                .into_iter()
                .fold(Query::new().style(given.style()?), |job, (name, json)| job.arg_json(name, json));
            boxed(
                with!(job, filter: String, null_input: bool, slurp: bool, raw_input: bool, raw_output: bool, library_path: Texts),
            )
        }
        "to_csv" => boxed(
            with!(ToCsv::new(), columns: Texts, delimiter: String, excel: bool, no_formula_guard: bool, max_columns: usize),
        ),
        "from_csv" => {
            let types = given
                .get::<Texts>("types")?
                .into_iter()
                .flatten()
                .map(|text| csv::import::column_type(&text));
            let job = FromCsv::new().types(types.collect::<Result<_>>().or_raise(given.0.py())?);
            let job =
                with!(job, delimiter: String, quote: String, escape: String, header_line: u64, strings: bool);
            boxed(with!(job, decimal_comma: bool, keep_empty_rows: bool, unguard: bool, unflatten: bool))
        }
        "to_parquet" => {
            let job = ToParquet::new().compression(given.parsed("codec")?.unwrap_or_default());
            boxed(with!(job, columns: Texts, row_group_size: usize))
        }
        "from_parquet" => boxed(with!(FromParquet::new(), drop_nulls: bool)),
        "group" => {
            boxed(with!(Group::new(), by: Texts, condition: String, of: Texts, aggregates: Texts, top: u64))
        }
        "sort" => boxed(with!(Sort::new(), by: Texts, reverse: bool, merge: bool)),
        "dedup" => {
            let dedup = with!(Dedup::new().keep(given.parsed("keep")?.unwrap_or_default()), by: Texts);
            let duplicates = given.get::<Output>("duplicates")?;
            Box::new(|job| {
                duplicates
                    .map(Output::open)
                    .transpose()?
                    .into_iter()
                    .fold(dedup, Dedup::duplicates)
                    .apply(job)
            })
        }
        "join" => {
            let job =
                Join::new().with(other.unwrap_or_default()).keep(given.parsed("keep")?.unwrap_or_default());
            boxed(with!(job, on: Texts, with_on: Texts))
        }
        "shuffle" => boxed(with!(Shuffle::new(), seed: u64)),
        "split" => {
            let job = with!(Split::new(), records: u64, bytes: u64, parts: u64, ratio: Vec<f64>, by: Texts, seed: u64);
            boxed(with!(job, unit: u64, max_files: u64, prefix: String, suffix: String, overwrite: bool))
        }
        "head" => boxed(with!(Head::new(), records: u64)),
        "tail" => boxed(with!(Tail::new(), records: u64)),
        "slice" => boxed(with!(Slice::new(), first: u64, last: u64)),
        "sample" => boxed(with!(Sample::new(), records: u64, fraction: f64, seed: u64)),
        _ => return Err(PyValueError::new_err(format!("there is no job {name}"))),
    })
}
