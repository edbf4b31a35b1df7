"""Several sources, text files, wrappers and async streams; and what a reader or a writer leaves behind."""

import asyncio
import codecs
import decimal
import gc
import gzip
import io
import os
import subprocess
import sys
import tempfile
import weakref

import jsonl
import pytest


def python(program, folder):
    return subprocess.run([sys.executable, "-c", program], cwd=folder, capture_output=True, text=True)


def test_lists_globs_and_folders(tmp_path):
    for name, text in [
        ("p-10.jsonl", "10"),
        ("p-2.jsonl", "2"),
        (".p-3.jsonl", "x"),
        ("d/[a].jsonl", "7"),
        ("d/a.jsonl", "8"),
    ]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(jsonl.read([tmp_path / "*.jsonl", b"1", io.StringIO("3"), tmp_path / "d"])) == [2, 10, 1, 3, 7, 8]
    assert list(jsonl.read(tmp_path / "**")) == [7, 8, 2, 10]
    assert list(jsonl.read(tmp_path / "d/[a].jsonl")) == [7]
    with jsonl.read(tmp_path / "p-*") as reader:
        assert [(os.path.basename(reader.file), reader.line) for _ in reader] == [("p-2.jsonl", 1), ("p-10.jsonl", 1)]
    with pytest.raises(FileNotFoundError):
        jsonl.read(tmp_path / "q*")


def test_text_files(tmp_path):
    records = ["é😀" * 100_000, {"a": "\u2028"}]
    for encoding in "utf-8", "utf-16":
        with open(tmp_path / "f", "w", encoding=encoding) as file:
            jsonl.write(file, records)
        with open(tmp_path / "f", encoding=encoding) as file:
            assert list(jsonl.read(file)) == records
    with tempfile.NamedTemporaryFile("w+", encoding="utf-8") as file:
        jsonl.write(file, records)
        file.seek(0)
        assert list(jsonl.read(file)) == records
    with pytest.raises(jsonl.DataError, match="invalid-utf8"):
        list(jsonl.read(io.StringIO('"\ud800"')))
    with pytest.raises(TypeError, match="binary"):
        jsonl.write(io.StringIO(), [], compression="gzip")


def test_a_live_text_stream_gives_each_record_as_it_comes():
    reading, writing = os.pipe()
    with open(reading) as source, open(writing, "w") as target:
        print('{"a":1}', file=target, flush=True)
        assert next(jsonl.read(source)) == {"a": 1}


def test_a_wrapper_is_not_bypassed():
    class Unzipping(io.BytesIO):
        def read(self, size=-1):
            return super().read().replace(b"x", b"1")

    assert list(jsonl.read(codecs.EncodedFile(io.BytesIO('"é"'.encode("latin-1")), "utf-8", "latin-1"))) == ["é"]
    assert list(jsonl.read(Unzipping(b"x"))) == [1]
    with gzip.open(io.BytesIO(gzip.compress(b"2"))) as file:
        assert list(jsonl.read(file)) == [2]


@pytest.mark.parametrize("options", [{"mode": "rb"}, {"mode": "rb", "buffering": 0}, {"mode": "r"}])
def test_a_non_blocking_stream_is_not_taken_for_finished(options):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with open(reading, **options) as source, open(writing, "wb", buffering=0) as target:
        target.write(b"1\n2")
        with pytest.raises(BlockingIOError):
            list(jsonl.read(source))


def test_async_streams():
    async def pieces():
        for piece in b"[0.1", b"0]\nx\n", b"2":
            yield piece

    async def both():
        stream = asyncio.StreamReader()
        stream.feed_data(b'"' + b"a" * 200_000 + b'"')
        stream.feed_eof()
        records = [record async for record in jsonl.read_async(pieces(), on_error="skip", parse_float=decimal.Decimal)]
        return records + [len(record) async for record in jsonl.read_async(stream)]

    assert asyncio.run(both()) == [[decimal.Decimal("0.10")], 2, 200_000]


@pytest.mark.parametrize("options", [{}, {"threads": 2}])
def test_a_field_that_no_record_had_is_warned_of(options):
    for read in jsonl.read, jsonl.read_arrow:
        with pytest.warns(jsonl.DataWarning) as caught:
            data = read(b'{"a":null}\n{"b":1}', fields=["a", "b", "typo"], **options)
            assert read is jsonl.read_arrow or len(list(data)) == 2
        assert [("typo" in str(warning.message), warning.filename) for warning in caught] == [(True, __file__)]


@pytest.mark.parametrize("options", [{}, {"threads": 2}])
def test_a_handler_can_ask_its_reader(options):
    seen = []
    reader = jsonl.read(b"1\nx\ny\n2", on_error=lambda _: seen.append((reader.skipped, reader.line)), **options)
    assert (list(reader), seen, reader.skipped) == ([1, 2], [(0, 1), (1, 1)], 2)


@pytest.mark.parametrize("role", ["on_error", "parse_float", "source", "threads", "arrow"])
def test_a_reader_in_a_cycle_is_collected(tmp_path, role):
    class Owner(io.BytesIO):
        def handle(self, _):
            pass

    (tmp_path / "f").write_bytes(b"1\n" * 500_000)
    descriptors = len(os.listdir("/dev/fd"))
    owner = Owner(b"1\n")
    if role == "arrow":
        pyarrow = pytest.importorskip("pyarrow")
        owner.reader = jsonl.read_arrow(owner, pyarrow.schema({}), on_error=owner.handle)
    else:
        options = {"threads": {"threads": 2, "on_error": owner.handle}, "source": {}}.get(role, {role: owner.handle})
        owner.reader = jsonl.read(owner if role == "source" else tmp_path / "f", **options)
        assert next(owner.reader) == 1
        del options
    alive = weakref.ref(owner)
    del owner
    gc.collect()
    assert (alive(), len(os.listdir("/dev/fd"))) == (None, descriptors)


def test_no_list_can_be_seen_half_made():
    def walk(text):
        return sum(len(list(found)) for found in gc.get_objects() if type(found) is list and len(found) == 77) * 0

    [record] = jsonl.read(b"[0.5" + b",1" * 76 + b"]", parse_float=walk)
    assert record == [0] + [1] * 76 and gc.is_tracked(record)


@pytest.mark.parametrize(
    ("ending", "kept"), [("", "1\n"), ("raise SystemExit", "1\n"), ("1 / 0", "old"), ("raise KeyboardInterrupt", "old")]
)
def test_an_unclosed_writer_commits_only_on_a_normal_exit(tmp_path, ending, kept):
    (tmp_path / "f").write_text("old")
    done = python(f"import jsonl\ndef main():\n w = jsonl.Writer('f'); w.write(1); {ending}\nmain()", tmp_path)
    assert ((tmp_path / "f").read_text(), os.listdir(tmp_path)) == (kept, ["f"])
    assert ("left as it was" in done.stderr) == (kept == "old")


def test_an_appender_keeps_its_records_after_an_uncaught_exception(tmp_path):
    python("import jsonl; w = jsonl.Writer('f', append=True); w.write(1); 1 / 0", tmp_path)
    assert (tmp_path / "f").read_text() == "1\n"


def test_a_discarded_file_is_noted_on_the_exception(tmp_path):
    for append, notes in (False, 1), (True, 0):
        with pytest.raises(KeyError) as raised, jsonl.Writer(tmp_path / "f", append=append) as writer:
            writer.write(1)
            raise KeyError
        assert (
            sum("1 record(s) for it are discarded" in note for note in getattr(raised.value, "__notes__", [])) == notes
        )
