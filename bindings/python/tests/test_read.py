import bz2
import gc
import gzip
import io
import json
import lzma
import math
import os
import pickle
import shutil
import sys

import jsonl
import pytest
from common import exact, lines, values
from hypothesis import given
from hypothesis import strategies as st

RECORDS = [{"id": n, "user": {"name": f"Zoë {n}"}, "tags": ["a", "美"]} for n in range(50)]
DAMAGED = '1\n\n{"é":NaN}\n2\n[3,\n4'.encode()


@given(st.lists(values, max_size=5), st.booleans(), st.integers(1, 3), st.integers(1, 200))
def test_values_are_those_of_the_standard_library(records, ascii, threads, chunk_size):
    data = lines(records, ensure_ascii=ascii)
    assert exact(list(jsonl.read(data, threads=threads, chunk_size=chunk_size))) == exact(records)


@given(st.lists(st.sampled_from(["a", "plain text of some length", "\x80", "ÿ", "Ā", "\uffff", "😀", "\n"])))
def test_strings_have_the_width_that_python_would_give_them(pieces):
    text = "".join(pieces)
    [[found]] = jsonl.read(lines([[text]], ensure_ascii=False))
    assert (found, hash(found), found.isascii()) == (text, hash(text), text.isascii())


@given(st.text('{}[]",:.-+eE01 tfn\\u', max_size=12).filter(str.strip))
def test_accepts_exactly_what_the_standard_library_does(text):
    try:
        expected = [json.loads(text)]
    except ValueError:
        expected = []
    assert list(jsonl.read(text.encode(), on_error="skip")) == expected


def test_keys_that_differ_only_inside_stay_apart():
    record = {f"{'k' * side}{n}{'k' * side}": n for side in (0, 1, 3, 4, 8, 20, 40) for n in range(300)}
    assert list(jsonl.read(lines([record, record]))) == [record, record]


@given(st.lists(st.lists(st.sampled_from([*"abcdefg", "\\u0061"]), max_size=9), min_size=1, max_size=3))
def test_keys_that_come_and_go_or_repeat_between_records(layouts):
    texts = ["{" + ",".join(f'"{key}":{n}' for n, key in enumerate(keys)) + "}" for keys in layouts]
    texts = [text for text in texts for _ in range(40)] + texts * 3
    assert exact(list(jsonl.read("\n".join(texts).encode()))) == exact(list(map(json.loads, texts)))


def test_the_last_of_a_repeated_key_counts_and_a_lone_surrogate_is_replaced():
    assert list(jsonl.read(rb'{"a":1,"b":2,"\u0061":"\ud800"}')) == [{"a": "\ufffd", "b": 2}]


@pytest.mark.parametrize("digits", [18, 19, 20, 39, 40, 601, 5000, 50_001])
def test_integers_are_exact_at_any_size(digits):
    data = b"[%s,-1%s]\n" % (b"9" * digits, b"0" * digits)
    [record] = jsonl.read(data)
    assert record == [10**digits - 1, -(10**digits)]
    jsonl.write(out := io.BytesIO(), [record])
    assert out.getvalue() == data


def test_floats_past_the_range_are_what_float_makes_of_them():
    assert list(jsonl.read(b"1e400\n-1e400\n1e-400")) == [math.inf, -math.inf, 0.0]


@pytest.mark.parametrize(
    "store",
    [bytes, gzip.compress, bz2.compress, lzma.compress, lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n")]
    + [lambda data, name=name: data.decode().encode(name) for name in ["utf-16", "utf-16-be", "utf-32"]],
)
def test_every_source_takes_every_form(store, file_of, chunking):
    data = store(lines(RECORDS, ensure_ascii=False))
    path = file_of(data)
    with open(path, "rb") as buffered, open(path, "rb", buffering=0) as raw:
        for source in [path, str(path), data, bytearray(data), memoryview(data), io.BytesIO(data), buffered, raw]:
            assert list(jsonl.read(source, **chunking)) == RECORDS


def test_an_object_needs_only_read():
    class Trickle(io.BufferedIOBase):
        data = io.BytesIO(gzip.compress(lines(RECORDS)))

        def read(self, size):
            return self.data.read(1)

    assert list(jsonl.read(Trickle())) == RECORDS


def test_a_code_page_must_be_named():
    data = '"Zoë"'.encode("cp1252")
    assert list(jsonl.read(data, encoding="windows-1252")) == ["Zoë"]
    with pytest.raises(jsonl.DataError, match="encoding"):
        list(jsonl.read(data))


def test_a_live_stream_gives_what_has_arrived():
    reading, writing = os.pipe()
    with open(reading, "rb") as pipe, open(writing, "wb", buffering=0) as sender:
        reader = jsonl.read(pipe)
        for n in range(3):
            sender.write(b'{"n":%d}\n' % n)
            assert next(reader) == {"n": n}


def test_fields_are_keys_or_pointers(chunking):
    data = b'{"a/b":1,"user":{"ids":[4,5]},"c":2}\n7'
    assert list(jsonl.read(data, fields=["/user/ids/1", "a/b", "absent"], **chunking)) == [
        {"/user/ids/1": 5, "a/b": 1, "absent": None},
        {"/user/ids/1": None, "a/b": None, "absent": None},
    ]


def test_a_query_gives_any_number_of_results_for_a_record(chunking):
    reader = jsonl.read(b'{"a":[1,2]}\n{"a":[]}\n{"a":[123456789012345678901234567890]}', query=".a[]", **chunking)
    assert [(value, reader.line) for value in reader] == [(1, 1), (2, 1), (123456789012345678901234567890, 3)]
    found = jsonl.read(lines(RECORDS), query="select(.id == 7) | .user", fields=["name"], **chunking)
    assert list(found) == [{"name": "Zoë 7"}]


def test_a_query_that_fails_makes_a_bad_line(chunking):
    seen = []
    for value in jsonl.read(b'1\n"x"\n2', query=". - 1", on_error=lambda error: seen.append(error.kind), **chunking):
        seen.append(value)
    assert seen == [0, "filter", 1]


def test_an_error_has_its_place_and_reading_can_go_on(file_of, chunking):
    path = file_of(DAMAGED)
    reader = jsonl.read(path, **chunking)
    assert next(reader) == 1
    with pytest.raises(ValueError) as caught:
        next(reader)
    for error in [caught.value, pickle.loads(pickle.dumps(caught.value))]:
        assert type(error) is jsonl.DataError
        assert (error.file, error.line, error.column, error.offset) == (str(path), 3, 6, 9)
        assert (error.kind, error.text) == ("non-finite", '{"é":NaN}'.encode())
        assert str(error) == f"{path}:3:6: error[non-finite]: {error.message}"
    assert (next(reader), reader.line) == (2, 4)


def test_a_callable_hears_of_bad_lines_in_order_with_the_records(chunking):
    seen = []
    reader = jsonl.read(DAMAGED, on_error=lambda error: seen.append(f"line {error.line}"), **chunking)
    for record in reader:
        seen.append(record)
    assert (seen, reader.skipped) == ([1, "line 3", 2, "line 5", 4], 2)


def test_limits_make_bad_lines(chunking):
    kinds = []
    data = b'{}\n\n[[1]]\n{"long":"%s"}\n1\n{}' % (b"x" * 99)
    limits = {"strict": True, "objects_only": True, "max_record_size": 20}
    assert list(jsonl.read(data, on_error=lambda error: kinds.append(error.kind), **limits, **chunking)) == [{}, {}]
    assert kinds == ["blank-line", "not-object", "record-size", "not-object"]


def test_skipping_never_hides_a_damaged_stream(chunking):
    seen = []
    with pytest.raises(jsonl.DataError) as caught:
        seen.extend(jsonl.read(gzip.compress(lines(RECORDS))[:-4], on_error="skip", **chunking))
    assert (caught.value.kind, seen) == ("compression", RECORDS)


@given(st.lists(st.integers(0, len(DAMAGED) + 3)), st.sampled_from([bytes, io.BytesIO]))
def test_byte_ranges_that_tile_give_each_line_once(cuts, wrap):
    bounds, seen = [0, *sorted(cuts), None], []
    for byte_range in zip(bounds, bounds[1:], strict=False):
        for record in jsonl.read(wrap(DAMAGED), byte_range=byte_range, on_error=lambda e: seen.append(f"@{e.offset}")):
            seen.append(record)
    whole = [f"@{error.offset}" for error in jsonl.validate(DAMAGED).errors]
    assert seen == [1, whole[0], 2, whole[1], 4]


def test_a_range_is_told_of_alike_for_bytes_and_a_file_object():
    ours, theirs = (jsonl.validate(source, byte_range=(1, 15)).errors for source in [io.BytesIO(DAMAGED), DAMAGED])
    assert [(error.line, error.message) for error in ours] == [(error.line, error.message) for error in theirs] != []


@pytest.mark.parametrize("wrap", [bytes, io.BytesIO])
def test_compressed_input_has_no_byte_ranges(wrap):
    with pytest.raises(ValueError, match="byte range"):
        list(jsonl.read(wrap(gzip.compress(lines(RECORDS))), byte_range=(30, 60)))


def test_values_outlive_the_reader_and_the_reader_its_argument(chunking):
    reader = jsonl.read(lines(RECORDS), **chunking)
    gc.collect()
    with reader:
        records = [next(reader) for _ in range(10)]
    with pytest.raises(ValueError, match="closed"):
        next(reader)
    del reader
    assert records == RECORDS[:10]


def test_keys_are_shared_and_nothing_leaks():
    data = lines(RECORDS + [{"big": 10**50, "text": "😀" * 40, "deep": json.loads("[" * 40 + "]" * 40)}]) + b"bad"
    first, second, *_ = jsonl.read(data, on_error="skip")
    assert all(one is other for one, other in zip(first, second, strict=True))
    gc.collect()
    before = sys.getallocatedblocks()
    for _ in range(300):
        list(jsonl.read(data, on_error=str))
    gc.collect()
    assert sys.getallocatedblocks() - before < 100


@pytest.mark.parametrize(
    ("source", "options", "kind", "words"),
    [
        ("no/such.jsonl", {}, FileNotFoundError, "no/such.jsonl"),
        (b"", {"framing": "other"}, ValueError, "unknown framing"),
        (io.StringIO("1"), {"encoding": "latin1"}, TypeError, "binary"),
        (7, {}, TypeError, "not int"),
        (b"", {"on_error": "ignore"}, ValueError, "on_error"),
        (b"", {"fields": "id"}, TypeError, "list of names"),
        (b"", {"fields": ["a", "a"]}, ValueError, "twice"),
        (b"", {"fields": ["/~"]}, ValueError, "Pointer"),
        (b"", {"query": ".a |"}, ValueError, "filter"),
        (b"", {"encoding": "klingon"}, ValueError, "klingon"),
        (b"", {"byte_range": (2, 1)}, ValueError, "byte_range"),
        (b"", {"threads": -1}, ValueError, "threads"),
        (b"", {"thread": 1}, TypeError, "thread"),
    ],
)
def test_a_mistake_in_the_call_is_raised_by_the_call(source, options, kind, words):
    with pytest.raises(kind, match=words):
        jsonl.read(source, **options)


def test_framings(chunking):
    logs = b'web | {"a":1}\n\ndb | {"a":2}'
    assert list(jsonl.read(logs, framing="prefixed", prefix_key="p", fields=["p"], **chunking)) == [
        {"p": "web |"},
        {"p": "db |"},
    ]
    reader = jsonl.read(io.BytesIO(b": hi\n\ndata: [1,\ndata: 2]\n\ndata: [DONE]\n\n"), framing="sse", **chunking)
    assert (list(reader), reader.line) == ([[1, 2]], 3)


def test_a_folder_and_its_archive_are_read_alike(file_of, tmp_path, chunking):
    (tmp_path / "d").mkdir()
    for name, data in [("p-10", b"2\n{"), ("p-2", b"1"), ("_SUCCESS", b"x")]:
        file_of(data, f"d/{name}")
    for source in [tmp_path / "d", shutil.make_archive(tmp_path / "all", "gztar", tmp_path / "d")]:
        seen = []
        assert list(jsonl.read(source, on_error=seen.append, **chunking)) == [1, 2]
        assert [(error.file, error.line) for error in seen] == [(f"{source}/p-10", 2)]
    (tmp_path / "empty").mkdir()
    with pytest.warns(UserWarning, match="no file to read"):
        assert list(jsonl.read(tmp_path / "empty")) == []
