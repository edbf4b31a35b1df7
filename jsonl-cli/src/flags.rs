//! Puts the command's flags into the library's messages, which name options in a way that suits any language.

use std::borrow::Cow;

const BEFORE_NAME: &str = "the option `";

/// Turns "the option `max_depth`" into "--max-depth", and "the option `on_error=skip`" into "--on-error skip".
pub fn with_flags(message: Cow<'_, str>) -> Cow<'_, str> {
    if !message.contains(BEFORE_NAME) {
        return message;
    }
    let mut parts = message.split(BEFORE_NAME);
    let mut out = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let is_name = |name: &str| name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'_' | b'='));
        out += &match part.split_once('`').filter(|(name, _)| is_name(name)) {
            Some((name, rest)) => format!("--{}{rest}", name.replace('_', "-").replace('=', " ")),
            None => format!("{BEFORE_NAME}{part}"),
        };
    }
    out.into()
}
