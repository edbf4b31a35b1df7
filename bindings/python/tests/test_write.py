import collections
import datetime
import decimal
import enum
import errno
import gzip
import io
import json
import os
import threading

import jsonl
import pytest
from common import exact, values
from hypothesis import given
from hypothesis import strategies as st


def written(records, **options):
    jsonl.write(out := io.BytesIO(), records, **options)
    return out.getvalue()


@given(st.lists(values, max_size=5), st.booleans())
def test_the_standard_library_reads_back_the_same(records, ascii):
    data = written(records, ascii=ascii)
    assert exact([json.loads(line) for line in data.split(b"\n")[:-1]]) == exact(records)
    assert data.isascii() or not ascii


def test_subclasses_decimals_and_default():
    ordered = collections.OrderedDict(a=1, b=2)
    ordered.move_to_end("a")
    record = [ordered, (enum.IntEnum("Level", "LOW").LOW,), decimal.Decimal("1.10"), datetime.date(2026, 5, 4)]
    assert written([record], default=str) == b'[{"b":2,"a":1},[1],1.10,"2026-05-04"]\n'


def circular():
    record = []
    record.append(record)
    return record


@pytest.mark.parametrize(
    ("bad", "kind"),
    [
        (float("nan"), jsonl.DataError),
        (decimal.Decimal("Infinity"), jsonl.DataError),
        (circular(), jsonl.DataError),
        ("\ud800", UnicodeEncodeError),
        ({1: 2}, TypeError),
        ({1, 2}, TypeError),
    ],
)
def test_a_record_that_fails_leaves_no_trace(bad, kind):
    with jsonl.Writer(out := io.BytesIO()) as writer:
        writer.write(1)
        with pytest.raises(kind) as caught:
            writer.write({"a": [bad]})
        writer.write(2)
    assert (out.getvalue(), writer.records, getattr(caught.value, "line", 2)) == (b"1\n2\n", 2, 2)


def test_a_default_that_never_helps_is_an_error():
    with pytest.raises(ValueError, match="default="):
        written([object()], default=lambda value: value)


def test_one_record_is_not_taken_for_many():
    with pytest.raises(TypeError, match="iterable of records"):
        written({"a": 1})


@pytest.mark.parametrize(
    ("suffix", "mark"), [("", b"1\n"), (".gz", b"\x1f\x8b"), (".bz2", b"BZh"), (".zst", b"(\xb5"), (".xz", b"\xfd7z")]
)
def test_flush_and_append_in_each_compression(tmp_path, suffix, mark):
    path = tmp_path / f"out.jsonl{suffix}"
    with jsonl.Writer(path) as writer:
        for n in [1, 2]:
            writer.write(n)
            writer.flush()
            reader = jsonl.read(path)
            assert [next(reader) for _ in range(n)] == [1, 2][:n]
    assert jsonl.write(path, [3], append=True) == 1
    assert path.read_bytes().startswith(mark)
    assert list(jsonl.read(path)) == [1, 2, 3]


def test_compression_can_be_named_but_not_mixed(file_of):
    assert gzip.decompress(written([1], compression="gzip")) == b"1\n"
    with pytest.raises(ValueError, match="compression is none"):
        jsonl.write(file_of(b"1\n"), [2], append=True, compression="gzip")


def test_appending_ends_a_torn_line_first(file_of):
    jsonl.write(path := file_of(b'1\n{"a'), [2], append=True)
    assert path.read_bytes() == b'1\n{"a\n2\n'


def test_a_file_can_be_rewritten_from_itself_and_survives_a_failure(file_of):
    path = file_of(b"1\n2\n0\n")
    with pytest.raises(ZeroDivisionError):
        jsonl.write(path, (1 / n for n in jsonl.read(path)))
    jsonl.write(path, (n + 1 for n in jsonl.read(path)))
    assert (path.read_bytes(), os.listdir(path.parent)) == (b"2\n3\n1\n", [path.name])


def test_a_writer_that_is_never_closed_loses_nothing(tmp_path):
    jsonl.Writer(tmp_path / "out.jsonl").write(1)
    assert (tmp_path / "out.jsonl").read_bytes() == b"1\n"


def test_a_closed_writer_refuses_records():
    writer = jsonl.Writer(io.BytesIO())
    writer.close()
    writer.close()
    with pytest.raises(ValueError, match="closed"):
        writer.write(1)


def test_short_writes_are_completed():
    class Short(io.RawIOBase):
        data = b""

        def write(self, data):
            self.data += bytes(data[:3])
            return len(data[:3])

    jsonl.write(out := Short(), ["long enough"])
    assert out.data == b'"long enough"\n'


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_an_os_error():
    with pytest.raises(OSError) as caught:
        jsonl.write("/dev/full", [1])
    assert caught.value.errno == errno.ENOSPC


def test_threads_can_share_a_writer(tmp_path):
    records = [[n, "x" * 500] for n in range(4000)]
    with jsonl.Writer(tmp_path / "out.jsonl.gz") as writer:
        threads = [threading.Thread(target=writer.write_all, args=[records[n::4]]) for n in range(4)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    assert sorted(jsonl.read(tmp_path / "out.jsonl.gz")) == records
