//! The statistics as a table for people.

use super::tally::{KINDS, Names, Place, Tally};
use super::tree::{Node, Tree};
use crate::table::{Columns, bar};
use jsonl_pipeline::{Kind, Result, Sink};

const HEADER: [&str; 7] = ["path", "present", "type", "count", "", "first line", "range"];
const IS_NUMERIC: [bool; 7] = [false, true, false, true, false, true, false];

pub(super) fn write(tree: &Tree, names: &Names, sink: &mut Sink<'_>) -> Result<()> {
    let rows = || {
        std::iter::once(HEADER.map(String::from))
            .chain(tree.in_order().flat_map(|node| rows_of(tree, node, names)))
    };
    let columns = Columns::fitting(rows(), IS_NUMERIC.into());
    rows().try_for_each(|row| columns.write(&row, sink))?;
    if tree.unlisted > 0 {
        sink.write_all(
            format!("{} values at further paths are not listed; --max-paths lists more\n", tree.unlisted)
                .as_bytes(),
        )?;
    }
    Ok(())
}

/// A row for each type, the most common first, and under it one for each of its values if they are few.
fn rows_of(tree: &Tree, node: &Node, names: &Names) -> Vec<[String; 7]> {
    let whole = tree.chances(node).unwrap_or(0).max(node.count());
    let mut tallies: Vec<(Kind, &Tally)> = KINDS
        .into_iter()
        .zip(&node.tallies)
        .filter_map(|(kind, tally)| Some((kind, tally.as_deref()?)))
        .collect();
    tallies.sort_by_key(|(_, tally)| std::cmp::Reverse(tally.count));
    let mut heading = Some((tree.path(node), tree.chances(node).map(|_| percent(node.count(), whole))));
    let place = |(input, line): Place| {
        if names.len() > 1 { format!("{}:{line}", names[&input]) } else { line.to_string() }
    };
    let mut row = |kind: &str, count: u64, first: Place, mut last: String| {
        if let (Some(_), Some(missing)) = (&heading, node.first_missing) {
            last += &format!(
                "{}first missing in line {}",
                if last.is_empty() { "" } else { "; " },
                place(missing)
            );
        }
        let (path, present) = heading.take().unwrap_or_default();
        [
            path,
            present.unwrap_or_default(),
            kind.into(),
            count.to_string(),
            bar(count, whole),
            place(first),
            last,
        ]
    };
    let mut rows = Vec::new();
    for (kind, tally) in tallies {
        rows.push(row(kind.name(), tally.count, tally.first, range(kind, tally)));
        rows.extend(
            tally
                .values(kind)
                .into_iter()
                .map(|(json, count, first)| row("", count, first, format!("= {json}"))),
        );
    }
    rows
}

/// Never rounded to all or to nothing, since the exception is what one looks for.
fn percent(part: u64, whole: u64) -> String {
    match (u128::from(part) * 1000 / u128::from(whole), part == whole) {
        (_, true) => "100%".into(),
        (0, _) => "<0.1%".into(),
        (tenths, _) => format!("{}.{}%", tenths / 10, tenths % 10),
    }
}

fn range(kind: Kind, tally: &Tally) -> String {
    let unit = match kind {
        Kind::Null => return String::new(),
        Kind::Bool | Kind::Number => "",
        Kind::String => " characters",
        Kind::Array => " elements",
        Kind::Object => " keys",
    };
    match (tally.least.json(kind), tally.most.json(kind)) {
        (least, most) if least == "1" && most == "1" => least + unit.trim_end_matches('s'),
        (least, most) if least == most => least + unit,
        (least, most) => format!("{least} to {most}{unit}"),
    }
}
