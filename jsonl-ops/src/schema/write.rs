//! A summary as a JSON Schema.

use super::summary::{Members, Summary};
use jsonl_pipeline::job::ObjectCounts;
use jsonl_pipeline::{Kind, RecordBuilder, WriteError};

type Written = Result<(), WriteError>;

const KINDS: [Kind; 6] = [Kind::Object, Kind::Array, Kind::String, Kind::Number, Kind::Bool, Kind::Null];

pub(super) fn schema_of(summary: Summary) -> Result<Vec<u8>, WriteError> {
    let mut out = RecordBuilder::new();
    out.begin_object()?.key("$schema")?.str("https://json-schema.org/draft/2020-12/schema")?;
    keywords(summary, false, &mut out)?;
    out.end()?;
    Ok(out.into_bytes())
}

/// Within a map the order in which keys first came is not known, so they are sorted.
fn subschema(summary: Summary, is_in_map: bool, out: &mut RecordBuilder) -> Written {
    keywords(summary, is_in_map, out.begin_object()?)?;
    out.end().map(drop)
}

fn keywords(summary: Summary, is_in_map: bool, out: &mut RecordBuilder) -> Written {
    let kinds: Vec<Kind> = KINDS.into_iter().filter(|&kind| summary.counts[kind as usize] > 0).collect();
    let name_of =
        |&kind: &Kind| if kind == Kind::Number && !summary.has_fraction { "integer" } else { kind.name() };
    match kinds.iter().map(name_of).collect::<Vec<_>>()[..] {
        [] => {}
        [only] => _ = out.key("type")?.str(only)?,
        ref several => strings(several.iter().copied(), false, out.key("type")?)?,
    }
    let listed = summary.strings.listed();
    let listed = || listed.iter().map(|value| &*value.text);
    if listed().next().is_some() {
        // `enum` holds for values of every type.
        if kinds.iter().all(|kind| matches!(kind, Kind::String | Kind::Null)) {
            strings(listed(), kinds.contains(&Kind::Null), out.key("enum")?)?;
        } else {
            out.key("if")?.begin_object()?.key("type")?.str("string")?.end()?;
            strings(listed(), false, out.key("then")?.begin_object()?.key("enum")?)?;
            out.end()?;
        }
    }
    if let Some(items) = summary.items {
        subschema(*items, is_in_map, out.key("items")?)?;
    }
    summary
        .members
        .map_or(Ok(()), |members| object(*members, summary.counts[Kind::Object as usize], is_in_map, out))
}

fn object(mut members: Members, objects: u64, is_in_map: bool, out: &mut RecordBuilder) -> Written {
    let counts = ObjectCounts {
        objects,
        members: members.values.iter().map(Summary::count).sum(),
        keys: members.values.len(),
    };
    let has = |kind: Kind| members.values.iter().any(|value| value.counts[kind as usize] > 0);
    let are_alike = || KINDS.into_iter().filter(|&kind| kind != Kind::Null && has(kind)).count() <= 1;
    if members.pooled.is_some() || counts.are_maps(are_alike) {
        return subschema(std::mem::take(members.pool()), true, out.key("additionalProperties")?);
    }
    let mut named: Vec<_> = members.keys.names().iter().map(|key| &**key).zip(members.values).collect();
    if is_in_map {
        named.sort_unstable_by_key(|&(key, _)| key);
    }
    let required: Vec<&str> =
        named.iter().filter(|(_, value)| value.count() == objects).map(|&(key, _)| key).collect();
    if !named.is_empty() {
        out.key("properties")?.begin_object()?;
        named.into_iter().try_for_each(|(key, value)| subschema(value, is_in_map, out.key(key)?))?;
        out.end()?;
    }
    if required.is_empty() { Ok(()) } else { strings(required.into_iter(), false, out.key("required")?) }
}

fn strings<'s>(
    mut texts: impl Iterator<Item = &'s str>,
    with_null: bool,
    out: &mut RecordBuilder,
) -> Written {
    out.begin_array()?;
    texts.try_for_each(|text| out.str(text).map(drop))?;
    if with_null {
        out.null()?;
    }
    out.end().map(drop)
}
