//! Output for a terminal: colours, and escaped control characters.

use crate::boundary::{self, guard, required};
use crate::options::{Keys, OptionType};
use crate::{JSONL_ERROR_USAGE, jsonl_option, jsonl_options, jsonl_status, jsonl_text};
use jsonl_pipeline::{Palette, Result, SinkOptions};
use std::ffi::c_char;

/// Text: a job colours the JSON that it writes, with these colours in the syntax of `JQ_COLORS`; "" gives jq's.
/// Tables, text, a filter's raw strings, and any sink that has a path stay plain.
pub const JSONL_OPTION_COLORS: jsonl_option = 130;
/// Flag: a job writes control characters as JSON escapes, but for tabs and line ends, so that the data cannot steer
/// a terminal. It does not apply to a sink that has a path.
pub const JSONL_OPTION_ESCAPE_CONTROLS: jsonl_option = 131;

pub(crate) const KEYS: Keys =
    &[(JSONL_OPTION_COLORS, OptionType::Text), (JSONL_OPTION_ESCAPE_CONTROLS, OptionType::Flag)];

pub(crate) fn for_terminal(sink: SinkOptions, options: &jsonl_options) -> Result<SinkOptions> {
    let palette = options.text(JSONL_OPTION_COLORS).map(Palette::parse).transpose()?;
    let sink = sink.escape_controls(options.flag(JSONL_OPTION_ESCAPE_CONTROLS));
    Ok(palette.into_iter().fold(sink, SinkOptions::colors))
}

/// Gives one SGR code, such as "1;34", of a text for `JSONL_OPTION_COLORS`. `index` is 0 to 7, for null, false, true,
/// numbers, strings, arrays, objects and keys. The code lasts as long as `colors`. A text that is not valid is a
/// `JSONL_ERROR_USAGE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_colors_get(
    colors: *const c_char,
    index: usize,
    code: Option<&mut jsonl_text>,
) -> jsonl_status {
    guard(|| {
        // SAFETY: the header asks for text that ends with NUL.
        let colors = boundary::utf8(unsafe { boundary::c_text(colors) }?)?;
        let codes = Palette::parse(colors).map_err(|_| JSONL_ERROR_USAGE)?.codes();
        let found = required(codes.get(index))?;
        *required(code)? = jsonl_text { data: found.as_ptr().cast(), len: found.len() };
        Ok(())
    })
}
