//! The formats: `@csv`, `@base64` and the like.

use super::Builtin;
use crate::value::{Fallible, Val, fail};
use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use jsonl_core::Kind;
use std::fmt::Write;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

type Escapes = &'static [(char, &'static str)];

const HTML: Escapes = &[('<', "&lt;"), ('>', "&gt;"), ('&', "&amp;"), ('\'', "&apos;"), ('"', "&quot;")];

/// A format that writes the elements of an array on one line.
#[derive(Clone, Copy)]
pub struct Row {
    pub separator: char,
    quote: &'static str,
    escapes: Escapes,
}

impl Row {
    pub const CSV: Row = Row { separator: ',', quote: "\"", escapes: &[('"', "\"\""), ('\0', "\\0")] };
    pub const TSV: Row = Row {
        separator: '\t',
        quote: "",
        escapes: &[('\t', "\\t"), ('\n', "\\n"), ('\r', "\\r"), ('\\', "\\\\"), ('\0', "\\0")],
    };
    const SHELL: Row = Row { separator: ' ', quote: "'", escapes: &[('\'', "'\\''"), ('\0', "\\0")] };

    pub fn push_text(self, text: &str, out: &mut String) {
        out.push_str(self.quote);
        escape(text, self.escapes, out);
        out.push_str(self.quote);
    }
}

pub fn all() -> Vec<Builtin> {
    vec![
        function!("@text", |input| format("text", input)),
        function!("@json", |input| format("json", input)),
        function!("@csv", |input| format("csv", input)),
        function!("@tsv", |input| format("tsv", input)),
        function!("@sh", |input| format("sh", input)),
        function!("@html", |input| format("html", input)),
        function!("@uri", |input| format("uri", input)),
        function!("@urid", |input| format("urid", input)),
        function!("@base64", |input| format("base64", input)),
        function!("@base64d", |input| format("base64d", input)),
        function!("format", |input, name| format(&name.to_text(), input)),
    ]
}

fn format(name: &str, input: Val) -> Fallible {
    let mut out = String::with_capacity(128);
    match name {
        "text" => return Ok(input.to_text().into()),
        "json" => return Ok(input.to_json().into()),
        "csv" => row(name, Row::CSV, input, &mut out)?,
        "tsv" => row(name, Row::TSV, input, &mut out)?,
        "sh" => row(name, Row::SHELL, input, &mut out)?,
        "html" => escape(&input.to_text(), HTML, &mut out),
        "uri" => percent_encode(&input.to_text(), &mut out),
        "urid" => match percent_decode(&input.to_text()) {
            Some(decoded) => out = decoded,
            None => return input.type_error("is not a valid uri encoding"),
        },
        "base64" => BASE64.encode_string(input.to_text().as_bytes(), &mut out),
        "base64d" => match BASE64.decode(input.to_text().as_bytes()) {
            Ok(bytes) => out.push_str(&String::from_utf8_lossy(&bytes)),
            Err(_) => return input.type_error("is not valid base64 data"),
        },
        _ => return fail(format_args!("{name} is not a valid format")),
    }
    Ok(out.into())
}

fn escape(mut text: &str, escapes: Escapes, out: &mut String) {
    let special = escapes.iter().fold(0_u128, |set, escape| set | 1 << u32::from(escape.0));
    while let Some(at) = text.bytes().position(|byte| special.unbounded_shr(byte.into()) & 1 == 1) {
        out.push_str(&text[..at]);
        out.extend(escapes.iter().find(|escape| text[at..].starts_with(escape.0)).map(|escape| escape.1));
        text = &text[at + 1..];
    }
    out.push_str(text);
}

fn row(name: &str, row: Row, input: Val, out: &mut String) -> Fallible<()> {
    let is_shell = name == "sh";
    let cells = match input.into_vec() {
        Ok(cells) => cells,
        Err(word) if is_shell => vec![word],
        Err(other) => return other.type_error(&format!("cannot be {name}-formatted, only array")),
    };
    for (index, cell) in cells.iter().enumerate() {
        out.extend((index > 0).then_some(row.separator));
        match cell.kind() {
            Kind::Array | Kind::Object if is_shell => return cell.type_error("can not be escaped for shell"),
            Kind::Array | Kind::Object => return cell.type_error("is not valid in a csv row"),
            Kind::String => row.push_text(&cell.to_text(), out),
            _ if !is_shell && (cell.is_null() || cell.as_float().is_some_and(f64::is_nan)) => {}
            _ => out.push_str(&cell.to_json()),
        }
    }
    Ok(())
}

fn percent_encode(text: &str, out: &mut String) {
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte) {
            out.push(byte.into());
        } else {
            let _ = write!(out, "%{byte:02X}");
        }
    }
}

fn percent_decode(text: &str) -> Option<String> {
    let mut rest = text.bytes();
    let mut decoded = Vec::new();
    while let Some(byte) = rest.next() {
        let mut digit = || char::from(rest.next()?).to_digit(16);
        decoded.push(if byte == b'%' { (digit()? << 4 | digit()?) as u8 } else { byte });
    }
    String::from_utf8(decoded).ok()
}
