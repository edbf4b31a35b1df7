//! Colours, and escaped control characters.

use jsonl_pipeline::{Format, Palette, SinkOptions};

const JSON: &str =
    "{\"a\\\\\":[1,{\"b\\\"\":null},[],{}],\r\n\t\"é\u{9b}\": [ true,false,\"[1,\\\"\"]}\n\x1e-1.5e+3\n7";

/// Each colour is its own place in the palette.
fn coloured() -> SinkOptions {
    SinkOptions::new().colors(Palette::parse("1:2:3:4:5:6:7:8").unwrap())
}

fn written<'p>(options: &SinkOptions, format: Format, pieces: impl IntoIterator<Item = &'p [u8]>) -> String {
    let mut out = Vec::new();
    let mut sink = options.writer(&mut out);
    sink.declare(format).unwrap();
    for piece in pieces {
        sink.write_all(piece).unwrap();
        sink.flush().unwrap();
    }
    sink.finish().unwrap();
    String::from_utf8(out).unwrap()
}

fn without_colours(text: &str) -> String {
    let mut parts = text.split("\x1b[");
    parts.next().into_iter().chain(parts.map(|part| part.split_once('m').unwrap().1)).collect()
}

/// With `<N` where colour N starts, and `>` where it ends.
fn readable(text: &str) -> String {
    (1..=8).fold(text.replace("\x1b[0m", ">"), |text, code| {
        text.replace(&format!("\x1b[{code}m"), &format!("<{code}"))
    })
}

#[test]
fn each_token_has_its_colour() {
    let json = br#"{"a":["s",{"b":null},"t",[],{}], "c":[true,false,-1e+3]}"#;
    assert_eq!(
        readable(&written(&coloured(), Format::Records, [&json[..]])),
        r#"<7{><8"a"><7:><6[><5"s"><6,><7{><8"b"><7:><1null><7}><6,><5"t"><6,><6[]><6,><7{}><6]><7,> <8"c"><7:><6[><3true><6,><2false><6,><4-1e+3><6]><7}>"#
    );
}

#[test]
fn colours_only_add_to_the_text_however_it_is_split() {
    let escaped = JSON.replace("\r\n", "\n").replace('\u{9b}', "\\u009b").replace('\x1e', "\\u001e");
    for (escapes, plain) in [(false, JSON), (true, &escaped)] {
        let options = coloured().escape_controls(escapes);
        let whole = written(&options, Format::Json, [JSON.as_bytes()]);
        assert_eq!(without_colours(&whole), plain);
        assert!(readable(&whole).ends_with("<4-1.5e+3>\n<47>"));
        for at in 1..JSON.len() {
            let (start, rest) = JSON.as_bytes().split_at(at);
            assert_eq!(written(&options, Format::Json, [start, rest]), whole);
            assert_eq!(written(&options, Format::Json, JSON.as_bytes().chunks(at)), whole);
            let uncoloured = SinkOptions::new().escape_controls(escapes);
            assert_eq!(written(&uncoloured, Format::Json, JSON.as_bytes().chunks(at)), plain);
        }
    }
}

#[test]
fn text_is_coloured_only_between_marks() {
    for format in [Format::Csv, Format::Text, Format::Custom] {
        assert_eq!(written(&coloured(), format, [JSON.as_bytes()]), JSON);
    }
    let mut out = Vec::new();
    let mut sink = coloured().escape_controls(true).writer(&mut out);
    sink.declare(Format::Custom).unwrap();
    let mark = sink.json_mark().unwrap();
    sink.write_all(&[b'1', mark, b'2', mark, mark, b'3', mark, b'"', 0x1b, b'\r']).unwrap();
    sink.finish().unwrap();
    assert_eq!(readable(&String::from_utf8(out).unwrap()), r#"1<42><43>"\u001b\u000d"#);
}

#[test]
fn a_path_gets_no_colour() {
    let folder = tempfile::tempdir().unwrap();
    let mut sink = coloured().escape_controls(true).create(folder.path().join("f")).unwrap();
    sink.declare(Format::Json).unwrap();
    sink.write_all(JSON.as_bytes()).unwrap();
    sink.finish().unwrap();
    assert_eq!(std::fs::read_to_string(folder.path().join("f")).unwrap(), JSON);
}

#[test]
fn a_palette_is_read_as_jq_reads_it() {
    let defaults = Palette::default().codes();
    assert_eq!(Palette::parse("").unwrap().codes(), defaults);
    assert_eq!(Palette::parse("4;31:").unwrap().codes()[..2], ["4;31", defaults[1]]);
    assert_eq!(Palette::parse("::31").unwrap().codes()[..4], ["", "", "31", defaults[3]]);
    assert_eq!(Palette::parse("1:2:3:4:5:6:7:8:9").unwrap().codes()[7], "8");
    assert!(Palette::parse("0;31:red").is_err());
}
