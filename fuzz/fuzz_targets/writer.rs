//! Any calls on the writer give valid lines, and values and styles read back the same.
#![no_main]

use arbitrary::Unstructured;
use jsonl_core::{Parser, Style, Writer};
use jsonl_fuzz::{assert_valid_lines, knobs_and_text};
use serde_json::Value as Json;

fn any_calls(mut data: Unstructured<'_>, ascii: bool) -> arbitrary::Result<()> {
    let mut writer = Writer::new().ascii(ascii);
    while !data.is_empty() {
        let _ = match data.int_in_range(0..=8)? {
            0 => writer.begin_array(),
            1 => writer.begin_object(),
            2 | 3 => writer.end(),
            4 => writer.key(data.arbitrary()?),
            5 => writer.str(data.arbitrary()?),
            6 => writer.f64(data.arbitrary()?),
            7 => writer.raw(data.arbitrary()?),
            _ => {
                writer.serialize(&data.arbitrary::<(Option<f32>, std::collections::BTreeMap<char, i128>)>()?)
            }
        };
    }
    assert_valid_lines(writer.as_bytes());
    assert!(!ascii || writer.as_bytes().is_ascii());
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (knobs, text) = knobs_and_text(data);
    let [pretty, ascii, sort_keys] = [1, 2, 4].map(|bit| knobs[0] & bit != 0);
    let _ = any_calls(Unstructured::new(text), ascii);

    let (mut writer, string) = (Writer::new().ascii(ascii), String::from_utf8_lossy(text));
    assert_eq!(serde_json::from_slice::<String>(writer.str(&string).unwrap().as_bytes()).unwrap(), string);
    for record in Parser::new().parse(text).flatten() {
        let Ok(json) = serde_json::from_str::<Json>(record.raw()) else { continue };
        let mut styled = Vec::new();
        Style::new()
            .pretty(pretty)
            .ascii(ascii)
            .sort_keys(sort_keys)
            .write_value(record.value(), &mut styled);
        assert_eq!(serde_json::from_slice::<Json>(&styled).unwrap(), json);
        writer.clear();
        assert_eq!(
            serde_json::from_slice::<Json>(writer.serialize(&json).unwrap().as_bytes()).unwrap(),
            json
        );
    }
});
