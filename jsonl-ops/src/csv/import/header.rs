//! Reads enough of an input to detect its layout.

use super::Settings;
use super::dialect::gap_len;
use super::layout::Layout;
use super::parser::Fault;
use crate::text::QUOTED_LEN;
use jsonl_pipeline::job::{TextInput, TextStatus};
use jsonl_pipeline::{ErrorKind, Result};
use memchr::memchr2_iter;

/// The layout is detected from this much of the input, or from as much more as its first lines take.
pub(in crate::csv) const SAMPLE_LEN: usize = 64 << 10;
pub(in crate::csv) const SAMPLE_LINE_ENDS: u64 = 32;
pub(super) const TOO_LONG: &str = "the row has a quote that is never closed, or is longer than the limit; the option `max_record_size` raises it";

/// Reads past the end of the header. A fault there ends the run whatever the policy.
pub(super) fn read_layout(input: &mut TextInput<'_, '_>, settings: &Settings) -> Result<Layout> {
    let layout = detect_layout(input, settings)?.map_err(|Fault { kind, message, at }| {
        input.fatal_error(kind, message, at, input.buffer.line_around(at, QUOTED_LEN))
    })?;
    let unknown =
        settings.types.iter().filter(|(name, _)| !layout.names.is_empty() && !layout.names.contains(name));
    let unknown = unknown.map(|(name, _)| {
        (
            layout.first_row.clone(),
            format!("the option `type` names {name:?}, and the table has no such column"),
        )
    });
    for (row, message) in layout.doubts.iter().cloned().chain(unknown) {
        let warning = input.buffer.error(ErrorKind::Csv, message, row.start, row).warning().into_owned();
        input.report(warning)?;
    }
    Ok(layout)
}

/// Reads past the end of a header that is known.
pub(super) fn read_again(input: &mut TextInput<'_, '_>, layout: &Layout) -> Result<()> {
    while input.buffer.text.len() < layout.body && input.read()? != TextStatus::End {}
    Ok(())
}

fn detect_layout(input: &mut TextInput<'_, '_>, settings: &Settings) -> Result<Result<Layout, Fault>> {
    let limit = input.options().parse_options()?.get_max_record_size().max(SAMPLE_LEN);
    let mut ends_wanted =
        settings.header_line.unwrap_or(0).saturating_mul(2).saturating_add(SAMPLE_LINE_ENDS);
    let mut searched = 0;
    let mut whole = 0;
    while !input.is_damaged() && searched < limit {
        let status = input.read()?;
        if status == TextStatus::End {
            return Ok(Layout::detect(&input.buffer.text, true, settings));
        }
        let sample = &input.buffer.text[..input.buffer.text.len().min(limit)];
        for end in memchr2_iter(b'\n', b'\r', &sample[searched..]) {
            whole = searched + end + 1;
            ends_wanted = ends_wanted.saturating_sub(1);
            if ends_wanted == 0 && whole >= SAMPLE_LEN {
                return Ok(Layout::detect(&sample[..whole], false, settings));
            }
        }
        searched = sample.len();
        // A live stream is not kept waiting once it has shown a header and a row.
        if status == TextStatus::Idle
            && settings.strings
            && let Ok(layout) = Layout::detect(&sample[..whole], false, settings)
            && layout.is_evident
        {
            return Ok(Ok(layout));
        }
    }
    let sample = &input.buffer.text[..whole];
    if gap_len(sample) == whole && !input.is_damaged() {
        return Ok(Err(Fault { kind: ErrorKind::RecordSize, message: TOO_LONG.into(), at: whole }));
    }
    Ok(Layout::detect(sample, false, settings))
}
