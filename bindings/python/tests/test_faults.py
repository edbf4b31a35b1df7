import io
import os
import signal
import subprocess
import time

import jsonl
import pyarrow as pa
import pytest
from common import run_python, start_python

CALLS = {
    "read": "collections.deque(jsonl.read(source), 0)",
    "read on threads": "collections.deque(jsonl.read(source, threads=2), 0)",
    "query": "list(jsonl.read(source, query='select(.absent)'))",
    "validate": "jsonl.validate(source)",
    "repair": "jsonl.repair(source, os.devnull)",
    "inferred": "jsonl.read_arrow(source)",
    "given": "import pyarrow as pa; pa.table(jsonl.read_arrow(source, pa.schema([])))",
}
unix = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")


class Failure(Exception):
    pass


def fail(*_):
    raise Failure("on purpose")


def test_the_exception_of_a_callable_comes_back(chunking):
    data = b"{}\nbad\n{}\n"
    with pytest.raises(Failure):
        list(jsonl.read(data, on_error=fail, **chunking))
    with pytest.raises(Failure):
        jsonl.read_arrow(data, on_error=fail, **chunking)
    with pytest.raises(Failure):
        list(jsonl.PushParser(on_error=fail).feed(data))
    with pytest.raises(Failure):
        jsonl.write(io.BytesIO(), [object()], default=fail)
    streamed = jsonl.read_arrow(data, pa.schema([]), on_error=fail, **chunking)
    with pytest.raises(ValueError, match="Failure: on purpose"):
        pa.table(streamed)
    assert type(streamed.error) is Failure


def test_the_exception_of_a_file_object_comes_back():
    class Breaks:
        pieces = iter([b"1\n2"])
        write = fail

        def read(self, size):
            return next(self.pieces, None) or fail()

    seen = []
    with pytest.raises(Failure):
        seen.extend(jsonl.read(Breaks(), on_error="skip"))
    assert seen == [1]
    for call in [
        jsonl.validate,
        jsonl.read_arrow,
        lambda file: jsonl.write(file, [1]),
        lambda f: jsonl.repair(b"1", f),
    ]:
        with pytest.raises(Failure):
            call(Breaks())


def test_a_callable_that_reenters_its_reader_gets_an_error():
    reader = jsonl.read(b"bad\n1", on_error=lambda error: next(reader))
    with pytest.raises(RuntimeError):
        next(reader)
    assert list(reader) == [1]


def test_a_file_truncated_while_it_is_read_is_an_error(file_of, chunking):
    reader = jsonl.read(path := file_of(b"123\n" * 200_000), **chunking)
    next(reader)
    path.write_bytes(b"")
    with pytest.raises(OSError, match="truncated"):
        list(reader)


def interrupted(call, source):
    code = f"""
        import collections, os, signal, sys, time, jsonl, pyarrow
        signal.signal(signal.SIGINT, signal.default_int_handler)
        source = sys.stdin.buffer if sys.argv[1] == "-" else sys.argv[1]
        try:
            print("started", flush=True)
            try:
                {call}
            except Exception:
                time.sleep(0)
        except KeyboardInterrupt:
            print("interrupted")
    """
    with start_python(code, source, stdin=subprocess.PIPE) as process:
        try:
            process.stdin.write("{}\n")
            process.stdin.flush()
            assert process.stdout.readline() == "started\n"
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            process.wait(60)
        finally:
            process.kill()
        return process.stdout.read() == "interrupted\n"


@pytest.fixture(scope="module")
def huge(tmp_path_factory):
    """A terabyte of records, which no call could finish."""
    path = tmp_path_factory.mktemp("huge") / "huge.zst"
    jsonl.write(path, [{"text": "x" * 100_000}] * 1000)
    layer = path.read_bytes() * 100
    with pa.CompressedOutputStream(str(path), "zstd") as out:
        for _ in range(100):
            out.write(layer)
    return path


@unix
@pytest.mark.parametrize("call", CALLS)
def test_ctrl_c_ends_a_long_run(call, huge):
    assert interrupted(CALLS[call], huge)


@unix
@pytest.mark.parametrize(("call", "source"), [*((call, "/dev/stdin") for call in CALLS), ("read", "-")])
def test_ctrl_c_ends_the_wait_for_an_idle_pipe(call, source):
    assert interrupted(CALLS[call], source)


@unix
def test_ctrl_c_ends_an_endless_query(file_of):
    assert interrupted("list(jsonl.read(source, query='last(repeat(1))'))", file_of(b"1\n"))


@unix
def test_ctrl_c_in_a_write_leaves_the_old_file_and_no_other(file_of):
    path = file_of(b"1\n")
    assert interrupted("import itertools; jsonl.write(source, itertools.repeat(2))", path)
    assert (path.read_bytes(), os.listdir(path.parent)) == (b"1\n", [path.name])


@unix
def test_a_forked_child_can_read_and_harms_nothing_of_its_parent(file_of, tmp_path):
    code = """
        import os, sys, warnings, jsonl
        warnings.simplefilter("ignore", DeprecationWarning)
        path, out = sys.argv[1:]
        many = {"threads": 3, "chunk_size": 64}
        plain, running, unstarted = jsonl.read(path, chunk_size=64), jsonl.read(path, **many), jsonl.read(path, **many)
        next(plain), next(running), jsonl.validate(path, **many)
        writer = jsonl.Writer(out)
        writer.write("once")
        if os.fork() == 0:
            print(len(list(plain)), len(list(unstarted)), jsonl.validate(path, **many).records)
            for call in [lambda: list(running), lambda: writer.write("child")]:
                try:
                    call()
                except ValueError as error:
                    print("fork" in str(error) or error)
            sys.exit()
        print(os.wait()[1], len(list(plain)), len(list(running)))
        writer.close()
    """
    output = run_python(code, file_of(b"{}\n" * 5000), tmp_path / "out")
    assert output.splitlines() == ["4999 5000 5000", "True", "the writer is closed", "0 4999 4999"]
    assert (tmp_path / "out").read_bytes() == b'"once"\n'
