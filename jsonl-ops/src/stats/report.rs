//! The statistics as one record for each path.

use super::tally::{KINDS, Names, Place};
use super::tree::{Node, Tree};
use jsonl_pipeline::{Kind, RecordBuilder, Result, Sink, WriteError};

pub(super) fn write(tree: &Tree, names: &Names, sink: &mut Sink<'_>) -> Result<()> {
    let mut out = RecordBuilder::new();
    for node in tree.in_order() {
        write_node(tree, node, names, &mut out)?;
        sink.write_all(out.as_bytes())?;
        out.clear();
    }
    if tree.unlisted > 0 {
        out.begin_object()?.key("path")?.null()?.key("count")?.u64(tree.unlisted)?.end()?;
    }
    sink.write_all(out.as_bytes())
}

fn write_node(tree: &Tree, node: &Node, names: &Names, out: &mut RecordBuilder) -> Result<(), WriteError> {
    let place = |out: &mut RecordBuilder, what: &str, (input, line): Place| {
        if names.len() > 1 {
            out.key(&format!("{what}_file"))?.str(&names[&input])?;
        }
        out.key(&format!("{what}_line"))?.u64(line).map(|_| ())
    };
    out.begin_object()?.key("path")?.str(&tree.path(node))?.key("count")?.u64(node.count())?;
    if let Some(chances) = tree.chances(node) {
        out.key("missing")?.u64(chances.saturating_sub(node.count()))?;
    }
    node.first_missing.map_or(Ok(()), |first| place(out, "first_missing", first))?;
    out.key("types")?.begin_object()?;
    for (kind, tally) in KINDS.into_iter().zip(&node.tallies) {
        let Some(tally) = tally else { continue };
        out.key(kind.name())?.begin_object()?.key("count")?.u64(tally.count)?;
        place(out, "first", tally.first)?;
        for (name, extreme) in
            [("min", &tally.least), ("max", &tally.most)].into_iter().filter(|_| kind != Kind::Null)
        {
            let measure = if matches!(kind, Kind::Number | Kind::Bool) { "" } else { "_length" };
            out.key(&format!("{name}{measure}"))?.raw(extreme.json(kind).as_bytes())?;
            place(out, name, extreme.place)?;
        }
        let values = tally.values(kind);
        if !values.is_empty() {
            out.key("values")?.begin_array()?;
            for (json, count, first) in values {
                place(
                    out.begin_object()?.key("value")?.raw(json.as_bytes())?.key("count")?.u64(count)?,
                    "first",
                    first,
                )?;
                out.end()?;
            }
            out.end()?;
        }
        out.end()?;
    }
    out.end()?.end().map(|_| ())
}
