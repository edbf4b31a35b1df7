//! `Parser::parse_fields` on every kernel, against `Parser::parse` and `Value::pointer`.

use crate::generate::{self, config};
use crate::kernels::options;
use jsonl_core::*;
use proptest::prelude::*;
use proptest::sample::select;

/// A value's address, its compact text, and its tokens.
pub type Found = (usize, String, Vec<(u32, u32, bool, bool)>);
/// A line's number, offset and bytes, and its fields.
type Line<'a> = Result<(u64, u64, &'a [u8], Vec<Option<Found>>), BadLine<'a>>;

pub fn found(value: Value) -> Found {
    let mut compact = Vec::new();
    Style::new().write_value(value, &mut compact);
    let tokens = value.raw_tokens().map(|token| (token.start, token.len, token.is_opener, token.is_escaped));
    (value.raw().as_ptr().addr(), String::from_utf8(compact).unwrap(), tokens.collect())
}

fn line<'a>(row: Row<'a>, values: impl Iterator<Item = Option<Value<'a>>>) -> Line<'a> {
    Ok((row.line(), row.offset(), row.bytes(), values.map(|value| value.map(found)).collect()))
}

fn by_batches(mut rows: Rows<'_>, width: usize, max_rows: usize) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    while let Some(batch) = rows.next_batch(max_rows) {
        let Ok(batch) = batch.map_err(|bad| lines.push(Err(bad))) else { continue };
        assert!((1..=max_rows).contains(&batch.len()));
        assert!(batch.lines().eq((0..batch.len()).map(|index| batch.row(index).line())));
        let mut columns: Vec<_> = (0..width).map(|pointer| batch.column(pointer)).collect();
        for index in 0..batch.len() {
            lines.push(line(batch.row(index), columns.iter_mut().map(|column| column.next().unwrap())));
        }
    }
    lines
}

pub fn assert_fields_agree(input: &[u8], pointers: &[impl AsRef<str>], options: ParseOptions) {
    let pointers: Vec<&str> = pointers.iter().map(AsRef::as_ref).collect();
    let paths = Paths::new(&pointers).unwrap();
    let mut whole = Parser::with_options(&options);
    let records = whole.parse(input).starting_at(7, 100);
    let count = records.line_count();
    let fields = |record: Record| pointers.iter().map(|pointer| record.pointer(pointer).map(found)).collect();
    let texts: Vec<_> = records.clone().map(|line| line.map(|record| record.raw().as_bytes())).collect();
    let expected: Vec<Line> = records
        .map(|record| record.map(|record| (record.line(), record.offset(), record.bytes(), fields(record))))
        .collect();
    for kernel in Kernel::available() {
        let context = || format!("{kernel:?}, {pointers:?} in {}", input.escape_ascii());
        let mut parser = Parser::with_options(&options.kernel(kernel));
        // What an earlier call leaves in the parser must not count.
        parser.parse_fields(br#"{"k":[{"a":[0,{"\u006b":"#, &Paths::new(["/k/0/a/1/k", "/a"]).unwrap());
        let rows = parser.parse_fields(input, &paths).starting_at(7, 100);
        assert_eq!(rows.line_count(), count, "{}", context());
        let lines: Vec<Line> = rows.clone().map(|row| row.and_then(|row| line(row, row.values()))).collect();
        assert_eq!(lines.len(), expected.len(), "{}", context());
        for (line, expected) in lines.iter().zip(&expected) {
            assert_eq!(line, expected, "{}", context());
        }
        assert!(by_batches(rows, pointers.len(), 5) == expected, "{}", context());
        let rows = parser.parse_fields(input, &Paths::new([""; 0]).unwrap()).starting_at(7, 100);
        assert!(
            rows.map(|line| line.map(|row| trim_line(row.bytes()))).eq(texts.iter().copied()),
            "{}",
            context()
        );
    }
}

/// Keys as they are written. Many are equal once decoded, or alike in length and in their outer bytes.
const KEYS: &[&str] = &[
    "k",
    "k",
    "k",
    "a",
    "a",
    "q",
    "0",
    "1",
    r"\u006b",
    r"\u0030",
    r#"a\"k"#,
    r"k\\",
    "",
    "abc",
    "axc",
    "é",
    r"\u00e9",
    "a_key_of_more_than_16_bytes",
    "a-key_of_more_than_16_bytes",
];
const STEPS: &[&str] =
    &["k", "k", "k", "k", "a", "a", "0", "0", "1", "2", "abc", "é", "a_key_of_more_than_16_bytes"];

fn space() -> impl Strategy<Value = String> {
    prop_oneof![
        30 => Just(String::new()),
        10 => select(&[" ", " ", "\t", "  "][..]).prop_map(String::from),
        1 => (0..700usize).prop_map(|len| " ".repeat(len)),
    ]
}

fn record() -> impl Strategy<Value = String> {
    let long = (0..1200usize).prop_map(|len| format!("\"{}\"", "x".repeat(len)));
    let scalar =
        prop_oneof![10 => generate::string(), 10 => generate::number(), 5 => Just("null".into()), 1 => long];
    let containers = |inner: BoxedStrategy<String>| {
        let member = (select(KEYS), space(), space(), inner.clone(), space())
            .prop_map(|(key, a, b, value, c)| format!("\"{key}\"{a}:{b}{value}{c}"));
        let element = (space(), inner).prop_map(|(space, value)| space + &value);
        prop_oneof![
            1 => prop::collection::vec(element, 0..4).prop_map(|items| format!("[{}]", items.join(","))),
            2 => prop::collection::vec(member, 0..6).prop_map(|items| format!("{{{}}}", items.join(","))),
        ]
    };
    containers(scalar.prop_recursive(5, 60, 3, containers).boxed())
}

fn pointers() -> impl Strategy<Value = Vec<String>> {
    let step = prop_oneof![60 => select(STEPS), 1 => select(&["", "a\"k", "k\\"][..])];
    let len = prop_oneof![30 => 1..4usize, 5 => 4..9usize, 1 => Just(0)];
    let pointer = (prop::collection::vec(step, 8), len)
        .prop_map(|(steps, len)| steps[..len].iter().flat_map(|step| ["/", step]).collect());
    prop::collection::vec(pointer, 0..5)
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn fields_agree_with_the_tape(
        input in generate::lines_of(record().boxed()),
        lists in prop::collection::vec(pointers(), 4),
        options in options(),
    ) {
        lists.iter().for_each(|pointers| assert_fields_agree(&input, pointers, options));
    }

    #[test]
    fn fields_agree_in_any_json(input in generate::input(), pointers in pointers()) {
        assert_fields_agree(&input, &pointers, ParseOptions::new());
    }
}

#[test]
fn every_alignment_of_keys_and_values() {
    let longest = "l".repeat(62);
    let records = [
        r#"{"id":1,"k":{"a":"x\n","b":[1,{"c":2}]},"ik":0,"id": "last"}"#.into(),
        r#"{"k":{"a":1},"\u006b" : {"b":[0,[true]]},"a\"id":2}"#.into(),
        format!(r#"{{"{longest}":[5],"k":{{"b":{{"1":3}},"b":[7,8],"a":{{"a":0}}}}}}"#),
        r#"{"id":9,"k":{"a":[1,}"#.into(),
        "{}".into(),
    ];
    let pointers = ["/id", "/k/a", "/k/b/1", &format!("/{longest}")];
    for shift in (0..520).chain(3820..4100) {
        let input = " ".repeat(shift) + &records.join("\n");
        assert_fields_agree(input.as_bytes(), &pointers, ParseOptions::new());
        assert_fields_agree(input.as_bytes(), &["/k/b/1/c", "/k/b/1/0", "/k"], ParseOptions::new());
    }
}

#[test]
fn values_and_gaps_longer_than_a_window() {
    let gap = " ".repeat(9000);
    let text = "t".repeat(9000);
    let numbers: Vec<String> = (0..5000).map(|number| number.to_string()).collect();
    let numbers = numbers.join(",");
    let record = format!(
        r#"{{"k":{{"old":1}},"s":"\t{text}","\u006b"{gap}:{gap}{{"n":[{numbers}],"{text}":0,"f":0.{}}}}}"#,
        "5".repeat(9000)
    );
    let input = format!("{record}\n{}\n[{numbers}]\n{record}", &record[..40_000]);
    let pointers =
        ["/s", "/k/old", "/k/n/0", "/k/n/4999", "/k/n/5000", "/k/f", "/2500", "/18446744073709551615"];
    assert_fields_agree(input.as_bytes(), &pointers, ParseOptions::new());
    assert_fields_agree(input.as_bytes(), &["/k", "/k/n"], ParseOptions::new());
    assert_fields_agree(input.as_bytes(), &[format!("/k/{text}")], ParseOptions::new());
}

#[test]
fn paths_of_any_depth_and_number() {
    let nested = |depth| format!("{}1{}\n", r#"{"a":0,"k":[0,"#.repeat(depth), r#"],"q":2}"#.repeat(depth));
    let input: String = (0..40).map(nested).collect();
    for steps in 0..20 {
        let pointer = &"/k/1".repeat(10)[..2 * steps];
        assert_fields_agree(input.as_bytes(), &[pointer, "/q", pointer], ParseOptions::new());
        let keys: Vec<String> = (0..3 * steps).map(|key| format!("/c{key}")).collect();
        let members: Vec<String> = (0..50).map(|key| format!("\"c{key}\":{key}")).collect();
        assert_fields_agree(format!("{{{}}}", members.join(",")).as_bytes(), &keys, ParseOptions::new());
    }
}

#[test]
#[allow(unsafe_code)]
fn a_row_resumes_and_gives_its_whole_record() {
    let input = "{\"k\":1}\n\nbad\n\u{feff}{\"k\":2,\"a\":[3]}\r\n".as_bytes();
    let mut parser = Parser::new();
    let mut rows = parser.parse_fields(input, &Paths::new(["/k"]).unwrap());
    assert_eq!(rows.nth(1).unwrap().unwrap_err().line(), 3);
    let bookmark = rows.bookmark();
    // SAFETY: the input and the bookmark are those of the call above.
    let row = unsafe { parser.resume_fields(input, bookmark) }.next().unwrap().unwrap();
    assert_eq!(row.get(0).unwrap().raw(), "2");

    let mut other = Parser::new();
    let record = row.parse(&mut other).unwrap();
    assert_eq!((record.line(), record.offset(), record.raw()), (4, 13, r#"{"k":2,"a":[3]}"#));
    let mut shallow = Parser::with_options(&ParseOptions::new().max_depth(1));
    assert_eq!(row.parse(&mut shallow).unwrap_err().kind(), ErrorKind::Depth);
}
