//! Seeded generators of typical records.

use fastrand::Rng;

/// Makes the record with this number.
pub type Shape = fn(&mut Rng, usize) -> String;

/// What most JSON Lines files look like.
pub const USUAL: &[(&str, Shape)] =
    &[("tiny", tiny), ("logs", logs), ("nested", nested), ("text", text), ("floats", floats)];

/// Shapes that could send a parser down a slow path.
pub const UNUSUAL: &[(&str, Shape)] = &[
    ("python-escapes", python_escapes),
    ("non-ascii", non_ascii),
    ("json-in-strings", json_in_strings),
    ("deep", deep),
];

/// At least `size` bytes of records, the same on every call.
pub fn generate(shape: Shape, size: usize) -> Vec<u8> {
    let mut random = Rng::with_seed(1);
    let mut lines = Vec::new();
    for number in 0.. {
        if lines.len() >= size {
            break;
        }
        lines.extend(shape(&mut random, number).bytes().chain([b'\n']));
    }
    lines
}

const ENGLISH: &[&str] = &[
    "a",
    "it",
    "was",
    "not",
    "when",
    "after",
    "disk",
    "shard",
    "lease",
    "token",
    "commit",
    "socket",
    "replica",
    "snapshot",
    "scheduler",
    "checkpoint",
    "we",
    "be",
    "or",
    "this",
    "gradient",
    "answer",
    "river",
    "market",
    "through",
];
const FOREIGN: &[&str] = &["über", "señal", "память", "запрос", "大阪", "服务器", "데이터", "🚀", "λόγος"];

fn pick<'a>(random: &mut Rng, words: &[&'a str]) -> &'a str {
    words[random.usize(..words.len())]
}

fn list(count: usize, separator: &str, item: impl FnMut() -> String) -> String {
    std::iter::repeat_with(item).take(count).collect::<Vec<_>>().join(separator)
}

fn words(random: &mut Rng, most: usize, foreign_percent: u8) -> String {
    list(random.usize(most / 5..=most), " ", || {
        let language = if random.u8(..100) < foreign_percent { FOREIGN } else { ENGLISH };
        pick(random, language).into()
    })
}

fn tiny(random: &mut Rng, number: usize) -> String {
    let limit = 10u32.pow(random.u32(1..7));
    format!(r#"{{"id":{number},"v":{},"ok":{}}}"#, random.u32(..limit), random.bool())
}

fn logs(random: &mut Rng, number: usize) -> String {
    let level = ["ERROR", "WARN", "DEBUG", "INFO"][[2, 10, 30].partition_point({
        let roll = random.u8(..100);
        move |&share| share <= roll
    })];
    let error = if level == "ERROR" {
        format!(r#","error":"\"{}\"\n\tin worker""#, words(random, 8, 0))
    } else {
        String::new()
    };
    let minute = number / 60_000 % 60;
    let second = number / 1000 % 60;
    let milli = number % 1000;
    let head = format!(r#""ts":"2026-03-14T08:{minute:02}:{second:02}.{milli:03}Z","level":"{level}""#);
    let method = pick(random, &["GET", "PUT", "DELETE"]);
    let status = pick(random, &["200", "200", "204", "403", "503"]);
    let http = format!(
        r#"{{"method":"{method}","path":"/api/{}/{}","status":{status}}}"#,
        pick(random, ENGLISH),
        random.u16(..)
    );
    format!(
        r#"{{{head},"service":"{}","msg":"{}","http":{http},"ms":{:?},"user_id":{},"trace":"{:032x}"{error}}}"#,
        pick(random, ENGLISH),
        words(random, 12, 0),
        f64::from(random.u16(..20_000)) / 100.0,
        random.u32(..10_000_000),
        random.u128(..),
    )
}

fn nested(random: &mut Rng, number: usize) -> String {
    let person = |random: &mut Rng| {
        let id = random.u32(..);
        let login = pick(random, ENGLISH);
        format!(
            r#"{{"id":{id},"login":"{login}","url":"https://example.org/{login}/{id}","admin":{}}}"#,
            id.is_multiple_of(9)
        )
    };
    let size = random.usize(..10);
    let commits = list(size, ",", || {
        let author = person(random);
        let message = words(random, 25, 2);
        let stats = format!("[{},{}]", random.u16(..900), random.u8(..));
        format!(
            r#"{{"sha":"{:032x}","author":{author},"message":"{message}","stats":{stats},"parent":null}}"#,
            random.u128(..)
        )
    });
    let kind = pick(random, ENGLISH);
    let actor = person(random);
    format!(
        r#"{{"id":"{number}","type":"{kind}","actor":{actor},"payload":{{"size":{size},"commits":[{commits}]}},"public":true}}"#
    )
}

fn text(random: &mut Rng, number: usize) -> String {
    let body = list(random.usize(1..14), r"\n\n", || {
        format!(r#"{}, \"{}\""#, words(random, 150, 3), words(random, 5, 0))
    });
    format!(r#"{{"text":"{body}","meta":{{"id":{number},"lang":"en","score":{:.4}}}}}"#, random.f64())
}

fn floats(random: &mut Rng, number: usize) -> String {
    let embedding = list(128, ",", || format!("{:.*}", [7, 9, 17][random.usize(..3)], random.f64() - 0.5));
    format!(r#"{{"id":{number},"embedding":[{embedding}]}}"#)
}

/// As Python's `json.dumps` writes by default.
fn python_escapes(random: &mut Rng, number: usize) -> String {
    let escape =
        |unit: u16| if unit < 128 { char::from(unit as u8).to_string() } else { format!("\\u{unit:04x}") };
    let body: String = words(random, 60, 50).encode_utf16().map(escape).collect();
    format!(r#"{{"id": {number}, "text": "{body}", "tags": ["a", "b"], "score": {:.3}}}"#, random.f64())
}

fn non_ascii(random: &mut Rng, number: usize) -> String {
    format!(r#"{{"id":{number},"text":"{}"}}"#, words(random, 200, 95))
}

fn json_in_strings(random: &mut Rng, number: usize) -> String {
    format!(
        r#"{{"id":{number},"text":"{}"}}"#,
        logs(random, number).replace('\\', r"\\").replace('"', r#"\""#)
    )
}

fn deep(random: &mut Rng, number: usize) -> String {
    let wrap = |inner: String, _| {
        if random.bool() { format!("[{inner}]") } else { format!(r#"{{"next":{inner}}}"#) }
    };
    (0..100).fold(number.to_string(), wrap)
}
