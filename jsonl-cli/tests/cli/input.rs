//! What all commands share on the way in: encodings, compression, ranges, live streams and bad lines.

use crate::shell::{BINARY, sh};
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};

#[test]
fn encodings_are_detected_or_named() {
    for encoding in ["utf-16", "utf-16le", "utf-16be", "utf-32", "utf-32le", "utf-32be"] {
        sh(&format!(r#"printf '"Ċ😀"\r\n2' | iconv -f utf-8 -t {encoding} | gzip | jsonl normalize"#))
            .gives(0, &["\"Ċ😀\"", "2"]);
    }
    sh(r#"printf '"\xe9"' | jsonl normalize"#).gives(1, &[]).says("--encoding");
    sh(r#"printf '"\x83\x5c"' | jsonl normalize --encoding Shift_JIS"#).gives(0, &["\"ソ\""]);
    sh(r"printf '1\0\n\0' | jsonl fmt --strict --on-error skip").gives(1, &[]).says("UTF-16LE");
    sh(r"printf 'PK\3\4xyz' | jsonl fmt").gives(1, &[]).says("zip");
}

#[test]
fn the_policy_stops_skips_or_keeps() {
    let input = r"printf '1\n{\r\n3\n\xff'";
    sh(&format!("{input} | jsonl fmt")).gives(1, &["1"]).says("<stdin>:2:");
    sh(&format!("{input} | jsonl fmt --on-error skip")).gives(0, &["1", "3"]).says("skipped 2 bad lines");
    sh(&format!(r"{input} | jsonl fmt --rejects r && printf '{{\r\n\xff\n' | cmp - r")).gives(0, &["1", "3"]);
    sh("seq 3 | gzip | head -c -1 | jsonl fmt --rejects r").gives(1, &["1", "2", "3"]).says("gzip");
    sh("echo x | jsonl fmt --rejects o -o ./o").gives(2, &[]).says("both");
    sh(r"printf '1\nx\n' > f; jsonl validate --rejects ./f f; cat f").gives(0, &["1", "x"]).says("an input");
}

#[test]
fn a_range_says_what_its_lines_count_from() {
    sh(r"printf '1\n22\n3\nx\n' > f; jsonl fmt --range 3: f")
        .gives(1, &["3"])
        .says("f:2:1: error")
        .says("at byte 7 of the file");
    sh("seq 9 | jsonl fmt --range 0:4").gives(2, &[]).says("regular file");
    sh("seq 9 | gzip > f; jsonl fmt --range 0:4 f").gives(2, &[]).says("compressed");
}

#[test]
fn standard_input_is_read_from_where_it_stands() {
    sh("(echo title; seq 2) > f; (read -r _; jsonl fmt) < f").gives(0, &["1", "2"]);
}

#[test]
fn a_bad_line_ends_the_run_though_the_pipe_stays_open() {
    sh("mkfifo p; exec 3<>p; echo x >&3; timeout 60 jsonl fmt --threads 2 p").gives(1, &[]).says("p:1:1");
}

/// The server sends nothing more until it has seen each record come out, so buffering anywhere would hang.
#[test]
fn each_record_of_a_chunked_response_comes_out_as_it_arrives() {
    for threads in ["1", "3"] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut body = BufReader::new(TcpStream::connect(listener.local_addr().unwrap()).unwrap());
        let mut server = listener.accept().unwrap().0;
        let mut fmt = Command::new(BINARY)
            .args(["fmt", "--threads", threads])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut stdin, mut records) =
            (fmt.stdin.take().unwrap(), BufReader::new(fmt.stdout.take().unwrap()).lines());
        // As `curl -N` does: takes the framing off, and passes each chunk on.
        let client = std::thread::spawn(move || {
            let mut line = String::new();
            while line != "\r\n" {
                line.clear();
                body.read_line(&mut line).unwrap();
            }
            loop {
                let size = (&mut body).lines().map(Result::unwrap).find(|line| !line.is_empty()).unwrap();
                let mut chunk = std::io::Read::take(&mut body, u64::from_str_radix(&size, 16).unwrap());
                if std::io::copy(&mut chunk, &mut stdin).unwrap() == 0 {
                    break;
                }
            }
        });
        write!(
            server,
            "HTTP/1.1 200 OK\r\nContent-Type: application/x-ndjson\r\nTransfer-Encoding: chunked\r\n\r\n"
        )
        .unwrap();
        for (chunk, record) in [("1\n{ \"n\"", "1"), (": 2 }\n[", "{\"n\":2}"), ("]\n", "[]")] {
            write!(server, "{:x}\r\n{chunk}\r\n", chunk.len()).unwrap();
            assert_eq!(records.next().unwrap().unwrap(), record);
        }
        write!(server, "0\r\n\r\n").unwrap();
        client.join().unwrap();
        assert!(fmt.wait().unwrap().success());
    }
}
