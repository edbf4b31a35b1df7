//! Names the members of a group's record.

use super::Settings;
use super::aggregate::Aggregate;
use jsonl_pipeline::{Error, Result, Style};
use jsonl_query::Expression;

pub(super) struct Names {
    /// As JSON, each with its colon. The aggregates of the first value come first.
    pub keys: Vec<Vec<u8>>,
    pub aggregates: Vec<Vec<u8>>,
    /// The expressions of the values, for messages.
    pub values: Vec<String>,
    /// Every member's name.
    pub all: Vec<String>,
}

struct Column {
    expression: Expression,
    is_key: bool,
    name: String,
    /// The name to use if that one collides.
    longer_name: String,
}

impl Names {
    /// Also gives the expressions of the keys, and then those of the values.
    pub fn new(settings: &Settings<'_>, aggregates: &[Aggregate]) -> Result<(Names, Vec<Expression>)> {
        let keys = settings.by.iter().map(|text| Column::parse(text, true));
        let mut columns = keys
            .chain(settings.of.iter().map(|text| Column::parse(text, false)))
            .collect::<Result<Vec<_>>>()?;
        let short = all_members(&columns, aggregates);
        for column in &mut columns {
            if column.members(aggregates).iter().any(|name| is_repeated(name, &short)) {
                column.name = column.longer_name.clone();
            }
        }
        let all = all_members(&columns, aggregates);
        if let Some(name) = all.iter().find(|name| is_repeated(name, &all)) {
            return Err(Error::Usage(format!(
                "two members would be named {name:?}; name one as in NAME=EXPRESSION"
            )));
        }
        let key_count = settings.by.len();
        let names = Names {
            keys: all[..key_count].iter().map(|name| as_member(name)).collect(),
            aggregates: all[key_count + 1..].iter().map(|name| as_member(name)).collect(),
            values: columns[key_count..].iter().map(|column| column.expression.text().into()).collect(),
            all,
        };
        Ok((names, columns.into_iter().map(|column| column.expression).collect()))
    }
}

impl Column {
    fn parse(text: &str, is_key: bool) -> Result<Column> {
        let (given, text) = match text.split_once('=') {
            Some((name, rest)) if is_name(name) && !rest.starts_with('=') => (Some(name), rest),
            _ => (None, text),
        };
        let expression = Expression::compile(text, if is_key { "by" } else { "of" })?;
        let (name, longer_name) = match (given, expression.steps()) {
            (Some(given), _) => (given.into(), given.into()),
            (None, Some(steps)) => steps
                .last()
                .map_or_else(|| ("value".into(), "value".into()), |last| (last.clone(), steps.join("."))),
            (None, None) => (text.trim().into(), text.trim().into()),
        };
        Ok(Column { expression, is_key, name, longer_name })
    }

    fn members(&self, aggregates: &[Aggregate]) -> Vec<String> {
        match self.is_key {
            true => vec![self.name.clone()],
            false => aggregates.iter().map(|aggregate| format!("{}_{}", self.name, aggregate.name)).collect(),
        }
    }
}

fn all_members(columns: &[Column], aggregates: &[Aggregate]) -> Vec<String> {
    let of_kind = |is_key| {
        columns.iter().filter(move |one| one.is_key == is_key).flat_map(|one| one.members(aggregates))
    };
    of_kind(true).chain(["count".into()]).chain(of_kind(false)).collect()
}

fn is_repeated(name: &String, all: &[String]) -> bool {
    all.iter().filter(|other| *other == name).count() > 1
}

/// Before `=`, such a word would make no useful filter.
fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && text.chars().all(|character| character.is_alphanumeric() || matches!(character, '_' | '-' | '.'))
}

fn as_member(name: &str) -> Vec<u8> {
    let mut json = Vec::new();
    Style::new().write_str(name, &mut json);
    json.push(b':');
    json
}
