"""Dask on archives and on HTTP servers."""

import contextlib
import http.server
import io
import re
import tarfile
import threading

import jsonl.dask
import pytest

NUMBERS = b"".join(b"%d\n" % number for number in range(40_000))


@contextlib.contextmanager
def server(state, has_ranges):
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            body = state["body"]
            asked = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", "")) if has_ranges else None
            self.send_response(206 if asked else 200)
            if asked:
                self.send_header("Content-Range", f"bytes {asked[1]}-{asked[2]}/{len(body)}")
                body = body[int(asked[1]) : int(asked[2]) + 1]
            self.send_header("Content-Length", str(len(body)))
            if state["tag"]:
                self.send_header("ETag", state["tag"])
            self.end_headers()
            with contextlib.suppress(ConnectionError):
                self.wfile.write(body if self.command == "GET" else b"")

        do_HEAD = do_GET

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{running.server_port}/data.jsonl"
        finally:
            running.shutdown()


def test_the_members_of_an_archive_are_read_on_threads(tmp_path):
    with tarfile.open(tmp_path / "a.tar", "w") as archive:
        for name in "ab":
            member = tarfile.TarInfo(f"{name}.jsonl")
            member.size = len(NUMBERS)
            archive.addfile(member, io.BytesIO(NUMBERS))
    bag = jsonl.dask.read_bag(f"tar://*.jsonl::{tmp_path}/a.tar", blocksize=9000, chunk_size=500)
    assert bag.compute(scheduler="threads", num_workers=8) == list(range(40_000)) * 2


@pytest.mark.parametrize("has_ranges", [True, False])
@pytest.mark.parametrize("blocksize", [None, 100_000])
def test_a_server_need_not_have_ranges(has_ranges, blocksize):
    with server({"body": NUMBERS, "tag": '"1"'}, has_ranges) as url:
        bag = jsonl.dask.read_bag(url, blocksize=blocksize)
        assert bag.npartitions == (3 if has_ranges and blocksize else 1)
        assert bag.compute(scheduler="threads") == list(range(40_000))


def test_a_changed_file_gets_a_new_token():
    state = {"body": b'{"a":1}\n', "tag": '"1"'}
    with server(state, has_ranges=True) as url:
        names = []
        for change in {}, {}, {"tag": '"2"'}, {"body": b'{"a":10}\n'}, {"tag": None}, {}:
            state |= change
            names.append(jsonl.dask.read_bag(url).name)
    assert names[0] == names[1] and len(set(names)) == 5


@pytest.mark.parametrize("start", [b"\x1f\x8b\x08", b"PK\x03\x04", b"\xff\xfe", b"1\0002\000"])
def test_a_range_is_not_taken_for_the_start_of_a_file(tmp_path, start):
    lines = b"1234567\n" * 100 + start + b"\n" + b"1234567\n" * 100
    (tmp_path / "f").write_bytes(lines)
    fsspec = pytest.importorskip("fsspec")
    fsspec.filesystem("memory").pipe("/range", lines)
    for path in tmp_path / "f", "memory://range":
        report = jsonl.dask.validate(path, blocksize=800)
        assert (report.records, [error.line for error in report.errors]) == (201, [101])


def test_a_glob_leaves_out_hidden_files(tmp_path):
    (tmp_path / "part-0").write_text("1")
    (tmp_path / ".part-0.crc").write_text("2")
    assert jsonl.dask.read_bag(tmp_path / "*").compute(scheduler="sync") == [1]
    assert jsonl.dask.read_bag(tmp_path / ".*").compute(scheduler="sync") == [2]
