//! The aggregates, and what each takes to compute.

use super::ranks::Ranks;
use super::totals::Totals;
use jsonl_pipeline::{Error, Result};

const DEFAULT: &str = "sum,min,max,mean";
/// The digits that a percentile may have after its point.
const MOST_DECIMALS: usize = 12;

#[derive(Clone, PartialEq)]
pub(super) struct Aggregate {
    /// As it was given.
    pub name: String,
    function: Function,
}

#[derive(Clone, Copy, PartialEq)]
enum Function {
    Sum,
    Min,
    Max,
    Mean,
    Distinct,
    /// A share of the values, as a numerator and a denominator.
    Percentile(u64, u64),
}

impl Aggregate {
    pub fn parse_all(lists: &[String]) -> Result<Vec<Aggregate>> {
        let list = if lists.is_empty() { DEFAULT.into() } else { lists.join(",") };
        // Every group has its count.
        list.split(',').map(str::trim).filter(|&name| name != "count").map(Aggregate::parse).collect()
    }

    fn parse(name: &str) -> Result<Aggregate> {
        let function = match name {
            "sum" => Function::Sum,
            "min" => Function::Min,
            "max" => Function::Max,
            "mean" => Function::Mean,
            "distinct" => Function::Distinct,
            _ => name.strip_prefix('p').and_then(percentile).ok_or_else(|| {
                Error::Usage(format!(
                    "the option `agg` has no {name:?}; it takes sum, min, max, mean, distinct, and percentiles from p0 to \
                     p100, such as p50 for the median or p99.9"
                ))
            })?,
        };
        Ok(Aggregate { name: name.into(), function })
    }

    /// For a percentile, its nearest rank among `count` values, from 1.
    pub fn rank(&self, count: u64) -> Option<u64> {
        let Function::Percentile(part, whole) = self.function else { return None };
        Some((u128::from(count) * u128::from(part)).div_ceil(whole.into()).max(1) as u64)
    }

    /// Appends its value. Of no values, only the distinct ones have a number.
    pub fn write(&self, totals: &Totals, ranks: &Ranks, out: &mut Vec<u8>) {
        match self.function {
            Function::Distinct => {
                out.extend_from_slice(itoa::Buffer::new().format(ranks.distinct).as_bytes())
            }
            _ if totals.count == 0 => out.extend_from_slice(b"null"),
            Function::Sum => totals.sum.write(out),
            Function::Mean => totals.sum.write_mean(totals.count, out),
            Function::Min => out.extend_from_slice(totals.min.text()),
            Function::Max => out.extend_from_slice(totals.max.text()),
            Function::Percentile(..) => out.extend_from_slice(ranks.text_at(self.rank(totals.count))),
        }
    }
}

/// It stays a fraction, since 99.9 as a double would give the wrong rank among 1,000 values.
fn percentile(digits: &str) -> Option<Function> {
    let (whole, decimals) = digits.split_once('.').unwrap_or((digits, "0"));
    let is_digits = |text: &str| {
        (1..=MOST_DECIMALS).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
    };
    let part = [whole, decimals].concat().parse().ok().filter(|_| is_digits(whole) && is_digits(decimals))?;
    let all = 100 * 10_u64.pow(decimals.len() as u32);
    (part <= all).then_some(Function::Percentile(part, all))
}

/// What must be kept of the values.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    /// They must be numbers.
    pub numbers: bool,
    pub sum: bool,
    pub extremes: bool,
    /// All of them, sorted.
    pub order: bool,
}

impl Needs {
    pub fn of(aggregates: &[Aggregate]) -> Needs {
        let any = |test: fn(Function) -> bool| aggregates.iter().any(|aggregate| test(aggregate.function));
        Needs {
            numbers: any(|function| function != Function::Distinct),
            sum: any(|function| matches!(function, Function::Sum | Function::Mean)),
            extremes: any(|function| matches!(function, Function::Min | Function::Max)),
            order: any(|function| matches!(function, Function::Distinct | Function::Percentile(..))),
        }
    }
}
