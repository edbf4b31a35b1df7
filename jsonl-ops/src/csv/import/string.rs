//! Writes a cell as a JSON string, straight from the table's text.

use super::row::{Cell, Row};
use crate::block::{Block, append_start, equals, is_control};
use crate::csv::guard;
use jsonl_pipeline::Style;
use std::ops::Range;

pub(super) struct StringWriter {
    /// How JSON writes each ASCII character, and the length of that.
    escapes: [([u8; 8], usize); 128],
    unguards: bool,
}

impl StringWriter {
    pub fn new(unguards: bool) -> Self {
        let mut json = Vec::new();
        let escapes = std::array::from_fn(|byte| {
            json.clear();
            Style::new().write_str(char::from(byte as u8).encode_utf8(&mut [0]), &mut json);
            let len = json.len() - 2;
            let mut escape = [0; 8];
            escape[..len].copy_from_slice(&json[1..=len]);
            (escape, len)
        });
        StringWriter { escapes, unguards }
    }

    /// The row is valid UTF-8.
    #[inline(always)]
    pub fn write(&self, row: &Row<'_>, cell: Cell, out: &mut Vec<u8>) {
        out.push(b'"');
        if row.dialect.escape.is_some() || (cell.is_quoted && row.dialect.quote != Some(b'"')) {
            self.write_decoded(&row.decoded(cell), out);
        } else if cell.is_quoted {
            self.contents::<true>(row.text, cell.range(), out);
        } else {
            self.contents::<false>(row.text, cell.range(), out);
        }
        out.push(b'"');
    }

    #[inline(never)]
    fn write_decoded(&self, text: &[u8], out: &mut Vec<u8>) {
        self.contents::<false>(text, 0..text.len(), out);
    }

    /// With `IS_DOUBLED`, the quotes come in pairs. `""` is as long as `\"`, so they are copied and then patched.
    #[inline(always)]
    fn contents<const IS_DOUBLED: bool>(
        &self,
        text: &[u8],
        Range { start, end }: Range<usize>,
        out: &mut Vec<u8>,
    ) {
        let mut at = start + if self.unguards { guard::len(&text[start..end]) } else { 0 };
        while at < end {
            let block = Block::<2>::load(text, at);
            let quotes = block.mask(|bytes| equals(bytes, b'"'));
            let others = block.mask(|bytes| is_control(bytes) | equals(bytes, b'\\'));
            let stops = if IS_DOUBLED { others } else { others | quotes };
            let most = (end - at).min(Block::<2>::LEN);
            let is_stopped = stops & ((1 << most) - 1) != 0;
            let len = if is_stopped { stops.trailing_zeros() as usize } else { most };
            let copy = out.len();
            append_start(&text[at..], len, out);
            at += len;
            let mut pairs = if IS_DOUBLED { quotes & ((1 << len) - 1) } else { 0 };
            while pairs != 0 {
                let first = pairs.trailing_zeros() as usize;
                out[copy + first] = b'\\';
                pairs &= pairs - 1;
                if pairs == 0 {
                    // The second quote is past the block.
                    out.push(b'"');
                    at += 1;
                }
                pairs &= pairs.wrapping_sub(1);
            }
            if is_stopped {
                let (escape, len) = self.escapes[usize::from(text[at])];
                out.extend_from_slice(&escape);
                out.truncate(out.len() - escape.len() + len);
                at += 1;
            }
        }
    }
}
