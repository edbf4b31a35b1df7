//! Turns other encodings into UTF-8.

use super::stream::{Buffered, ByteStream, ReadStatus};
use crate::{Error, Result};
use std::io::Read;

/// Stands for bytes that the encoding does not allow. It is never valid UTF-8, so that the line is
/// refused and not silently changed.
const INVALID: u8 = 0xff;

/// A text encoding, parsed from its name: `utf-8`, `utf-16le`, `utf-32be`, or with the feature
/// `encodings` any label of the WHATWG Encoding Standard, such as `windows-1252` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(Form);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Utf8,
    Units(Units),
    #[cfg(feature = "encodings")]
    Legacy(&'static encoding_rs::Encoding),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Units {
    pub width: usize,
    big_endian: bool,
    name: &'static str,
}

impl Units {
    pub const UTF_16LE: Units = Units { width: 2, big_endian: false, name: "UTF-16LE" };
    pub const UTF_16BE: Units = Units { width: 2, big_endian: true, name: "UTF-16BE" };
    pub const UTF_32LE: Units = Units { width: 4, big_endian: false, name: "UTF-32LE" };
    pub const UTF_32BE: Units = Units { width: 4, big_endian: true, name: "UTF-32BE" };

    pub fn value(self, unit: &[u8]) -> u32 {
        let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        if self.big_endian { unit.iter().fold(0, append) } else { unit.iter().rev().fold(0, append) }
    }

    /// Appends the whole characters of `bytes`, and returns how many bytes they took.
    fn decode(self, bytes: &[u8], is_last: bool, out: &mut Vec<u8>) -> usize {
        let unit = |at: usize| bytes.get(at..at + self.width).map(|unit| self.value(unit));
        let mut at = 0;
        while let Some(mut code) = unit(at) {
            if self.width == 2 && (0xd800..0xdc00).contains(&code) {
                match unit(at + 2) {
                    Some(low @ 0xdc00..0xe000) => {
                        (code, at) = (0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00), at + 2)
                    }
                    None if !is_last => break,
                    _ => {}
                }
            }
            at += self.width;
            match char::from_u32(code) {
                Some(ascii @ ..='\x7f') => out.push(ascii as u8),
                Some(other) => out.extend_from_slice(other.encode_utf8(&mut [0; 4]).as_bytes()),
                None => out.push(INVALID),
            }
        }
        if is_last && at < bytes.len() {
            out.push(INVALID);
            return bytes.len();
        }
        at
    }
}

impl From<Units> for Encoding {
    fn from(units: Units) -> Self {
        Encoding(Form::Units(units))
    }
}

impl Encoding {
    pub(super) const UTF_8: Encoding = Encoding(Form::Utf8);

    /// The encoding's usual name.
    pub fn name(self) -> &'static str {
        match self.0 {
            Form::Utf8 => "UTF-8",
            Form::Units(units) => units.name,
            #[cfg(feature = "encodings")]
            Form::Legacy(encoding) => encoding.name(),
        }
    }

    /// Whether this is UTF-16 or UTF-32, in either byte order.
    pub(super) fn is_wide(self) -> bool {
        matches!(self.0, Form::Units(_))
    }
}

impl std::str::FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Encoding> {
        match name.to_ascii_lowercase().replace(['-', '_'], "").as_str() {
            "utf8" | "utf8sig" => return Ok(Encoding::UTF_8),
            "utf16" | "utf16le" => return Ok(Units::UTF_16LE.into()),
            "utf16be" => return Ok(Units::UTF_16BE.into()),
            "utf32" | "utf32le" => return Ok(Units::UTF_32LE.into()),
            "utf32be" => return Ok(Units::UTF_32BE.into()),
            #[cfg(feature = "encodings")]
            bare => {
                let label = if bare == "cp932" { "shift_jis" } else { bare };
                let mut known = [name, label].into_iter().map(str::as_bytes);
                if let Some(encoding) = known.find_map(encoding_rs::Encoding::for_label_no_replacement) {
                    return Ok(Encoding(Form::Legacy(encoding)));
                }
            }
            #[cfg(not(feature = "encodings"))]
            _ => {}
        }
        let known =
            if cfg!(feature = "encodings") { "windows-1252, shift_jis, gbk" } else { "utf-8, utf-32" };
        Err(Error::Usage(format!("unknown encoding {name:?}; names are like {known} or utf-16le")))
    }
}

type Decode = Box<dyn FnMut(&[u8], bool, &mut Vec<u8>) -> usize + Send>;

#[cfg(feature = "encodings")]
fn legacy(encoding: &'static encoding_rs::Encoding) -> Decode {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut piece = vec![0; 16 << 10];
    Box::new(move |bytes, is_last, out| {
        let mut at = 0;
        loop {
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(&bytes[at..], &mut piece, is_last);
            at += read;
            out.extend_from_slice(&piece[..written]);
            match result {
                encoding_rs::DecoderResult::InputEmpty => return at,
                encoding_rs::DecoderResult::OutputFull => {}
                encoding_rs::DecoderResult::Malformed(..) => out.push(INVALID),
            }
        }
    })
}

pub(super) struct Transcoder<'a> {
    input: Buffered<'a>,
    decode: Decode,
    decoded: Vec<u8>,
    taken: usize,
    has_ended: bool,
}

impl<'a> Transcoder<'a> {
    pub fn wrap(input: Buffered<'a>, encoding: Encoding) -> Box<dyn ByteStream + 'a> {
        let decode: Decode = match encoding.0 {
            Form::Utf8 => return Box::new(input),
            Form::Units(units) => Box::new(move |bytes, is_last, out| units.decode(bytes, is_last, out)),
            #[cfg(feature = "encodings")]
            Form::Legacy(encoding) => legacy(encoding),
        };
        Box::new(Transcoder { input, decode, decoded: Vec::new(), taken: 0, has_ended: false })
    }

    fn decode(&mut self) {
        let used = (self.decode)(self.input.unread(), self.has_ended, &mut self.decoded);
        self.input.consume(used);
    }
}

impl ByteStream for Transcoder<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: bool) -> Result<ReadStatus> {
        while self.taken == self.decoded.len() {
            if self.has_ended {
                return Ok(ReadStatus::End);
            }
            self.decoded.clear();
            self.taken = 0;
            self.decode();
            if self.decoded.is_empty() {
                match self.input.fill(wait)? {
                    ReadStatus::Idle => return Ok(ReadStatus::Idle),
                    status => self.has_ended = status == ReadStatus::End,
                }
                self.decode();
            }
        }
        let len = (&self.decoded[self.taken..]).read(buffer)?;
        self.taken += len;
        Ok(ReadStatus::Bytes(len))
    }
}
