//! Rust types through the tape and the writer.

use jsonl_core::*;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::collections::BTreeMap;

#[derive(Serialize, Deserialize, PartialEq, Debug)]
enum Shape {
    Dot,
    Circle(f32),
    Line(i8, u128),
    Box { width: u16 },
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Drawing<'a> {
    name: &'a str,
    #[serde(borrow, rename = "no\"té")]
    note: Cow<'a, str>,
    shapes: Vec<Shape>,
    by_id: BTreeMap<i32, Option<(bool, char)>>,
    nothing: (),
}

#[test]
fn types_round_trip_as_with_serde_json() {
    let drawing = Drawing {
        name: "plain",
        note: "two\nlines".into(),
        shapes: vec![Shape::Dot, Shape::Circle(0.1), Shape::Line(-1, u128::MAX), Shape::Box { width: 3 }],
        by_id: [(-1, None), (2, Some((true, 'é')))].into(),
        nothing: (),
    };
    let mut writer = Writer::new();
    writer.serialize(&drawing).unwrap();
    assert_eq!(writer.as_bytes(), (serde_json::to_string(&drawing).unwrap() + "\n").as_bytes());
    assert_eq!(
        Parser::new().parse_one(writer.as_bytes()).unwrap().deserialize::<Drawing>().unwrap(),
        drawing
    );
}

#[test]
fn the_last_duplicate_fills_the_field() {
    let shape =
        Parser::new().parse_one(br#"{"Box":{"width":"x","\u0077idth":2}}"#).unwrap().deserialize::<Shape>();
    assert_eq!(shape.unwrap(), Shape::Box { width: 2 });
}

#[test]
fn a_mismatch_has_its_position() {
    let mut parser = Parser::new();
    let record = parser.parse("\n[\"é\", 70000]".as_bytes()).next().unwrap().unwrap();
    let error = record.deserialize::<(String, u16)>().unwrap_err();
    assert_eq!((error.line(), error.column(), error.offset()), (2, 7, 8));
    assert!(record.deserialize::<(String,)>().is_err());
}

#[test]
fn no_integer_is_rounded_on_the_way_to_a_dynamic_value() {
    // It is refused, unless another crate has turned on serde_json's arbitrary precision.
    let value = Parser::new().parse_one(b"27182818284590452353").unwrap().deserialize::<serde_json::Value>();
    assert!(value.iter().map(ToString::to_string).all(|text| text == "27182818284590452353"), "{value:?}");
}

#[test]
fn raw_values_pass_through() {
    let (mut parser, mut writer) = (Parser::new(), Writer::new());
    let raw: Vec<&RawValue> = parser.parse_one(b"[1.10, {\"a\": 1}]").unwrap().deserialize().unwrap();
    writer.serialize(&raw).unwrap();
    assert_eq!(writer.as_bytes(), b"[1.10,{\"a\": 1}]\n");
}

#[test]
fn a_failed_value_leaves_nothing_behind() {
    let mut writer = Writer::new();
    assert_eq!(writer.serialize(&[1.0, f64::NAN]).err(), Some(WriteError::NonFinite));
    assert!(matches!(writer.serialize(&BTreeMap::from([((1, 2), 3)])), Err(WriteError::Serialize(_))));
    assert_eq!(writer.serialize(&1).unwrap().as_bytes(), b"1\n");
}

#[test]
fn an_integer_past_64_bits_reaches_a_float_through_what_serde_buffers() {
    #[derive(serde::Deserialize, Debug, PartialEq)]
    #[serde(tag = "t")]
    enum Tagged {
        A { x: f64 },
    }
    #[derive(serde::Deserialize, Debug, PartialEq)]
    #[serde(untagged)]
    enum Untagged {
        Text(String),
        Number(f64),
    }
    #[derive(serde::Deserialize, Debug)]
    struct Outer<T> {
        wide: i128,
        #[serde(flatten)]
        rest: std::collections::BTreeMap<String, T>,
    }
    let mut parser = Parser::new();
    for text in ["100000000000000000000", "-100000000000000000001", &"9".repeat(60)] {
        let x = text.parse().unwrap();
        let tagged = format!(r#"{{"x":{text},"t":"A"}}"#);
        assert_eq!(
            parser.parse_one(tagged.as_bytes()).unwrap().deserialize::<Tagged>().unwrap(),
            Tagged::A { x }
        );
        assert_eq!(
            parser.parse_one(text.as_bytes()).unwrap().deserialize::<Untagged>().unwrap(),
            Untagged::Number(x)
        );
    }
    let value = parser.parse_one(br#"{"wide":100000000000000000001,"x":100000000000000000001}"#).unwrap();
    let outer = value.deserialize::<Outer<f64>>().unwrap();
    assert_eq!((outer.wide, outer.rest["x"]), (100000000000000000001, 1e20));
    assert!(value.deserialize::<Outer<serde_json::Value>>().is_err());
}

#[test]
fn a_value_is_serialized_exactly_by_us_and_by_its_types_elsewhere() {
    #[derive(serde::Serialize)]
    struct Wrapped<'a> {
        #[serde(flatten)]
        rest: jsonl_core::Value<'a>,
    }
    let text = r#"{"a":[1.10,1e999,"\u00e9",null],"b":123456789012345678901234567890123456789012}"#;
    let mut parser = Parser::new();
    let value = parser.parse_one(text.as_bytes()).unwrap();
    let mut writer = jsonl_core::Writer::new();
    writer.serialize(&[value]).unwrap().serialize(&Wrapped { rest: value }).unwrap();
    assert_eq!(writer.as_bytes(), format!("[{text}]\n{text}\n").as_bytes());
    assert!(serde_json::to_string(&value).is_err());
    let value = parser.parse_one(br#"{"a":[1.10,-1,"\u00e9",null,true,18446744073709551616]}"#).unwrap();
    assert_eq!(serde_json::to_string(&value["a"]).unwrap(), r#"[1.1,-1,"é",null,true,18446744073709551616]"#);
}

#[test]
fn an_error_has_the_pointer_of_the_value_or_of_its_key() {
    let mut parser = Parser::new();
    let record = parser.parse(br#"{"1":[[],["\"]",3]],"x":[]}"#).next().unwrap().unwrap();
    let error = record.deserialize::<std::collections::BTreeMap<u8, Vec<Vec<String>>>>().unwrap_err();
    assert_eq!((error.place().unwrap().pointer(), error.column()), ("/1/1/1", 17));
    let error = record.deserialize::<std::collections::BTreeMap<u8, serde::de::IgnoredAny>>().unwrap_err();
    assert_eq!((error.place().unwrap().pointer(), error.column()), ("", 21));
}
