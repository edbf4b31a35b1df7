"""Checks and times the contenders of the suite `python`. It runs in the environment that has them."""

import functools
import json
import os
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterator
from importlib.metadata import version
from typing import Any

import dask.dataframe
import jsonl
import jsonl.dask
import msgspec
import orjson
import polars
import pyarrow
import pyarrow.json
from harness import check_equal, race

DASK_BLOCK = 32_000_000
PYARROW_BLOCKS = [1 << 18, 1 << 20, 1 << 22]
Read = Callable[[str], Any]


def line_by_line(decode: Callable[[bytes], Any]) -> Read:
    return lambda path: map(decode, open(path, "rb", buffering=1 << 18))  # noqa: SIM115


def with_pyarrow(block_size: int, path: str) -> Any:
    return pyarrow.json.read_json(path, pyarrow.json.ReadOptions(block_size=block_size))


def with_dask(path: str) -> Any:
    return dask.dataframe.read_json(
        path, blocksize=DASK_BLOCK, convert_dates=False, dtype=False, precise_float=True
    ).compute()


@functools.lru_cache(maxsize=1)
def lines_of(path: str) -> list[bytes]:
    with open(path, "rb") as file:
        return file.readlines()


@functools.lru_cache(maxsize=1)
def records_of(path: str) -> list[Any]:
    return list(map(orjson.loads, lines_of(path)))


def write_with_orjson(target: str, records: list[Any]) -> None:
    dumps, option = orjson.dumps, orjson.OPT_APPEND_NEWLINE
    with open(target, "wb", buffering=1 << 18) as file:
        file.writelines(dumps(record, option=option) for record in records)


WRITERS: dict[str, Callable[[str, list[Any]], object]] = {"jsonl": jsonl.write, "orjson": write_with_orjson}
GROUPS: dict[str, dict[str, Read]] = {
    "read": {
        "jsonl": jsonl.read,
        "orjson": line_by_line(orjson.loads),
        "msgspec": line_by_line(msgspec.json.Decoder().decode),
    },
    "loads": {
        "jsonl": lambda path: map(jsonl.loads, lines_of(path)),
        "orjson": lambda path: map(orjson.loads, lines_of(path)),
    },
    "write": {
        "jsonl": lambda path: WRITERS["jsonl"](os.devnull, records_of(path)),
        "orjson": lambda path: WRITERS["orjson"](os.devnull, records_of(path)),
    },
    "arrow": {
        "jsonl": lambda path: pyarrow.table(jsonl.read_arrow(path)),
        **{f"pyarrow {size}": functools.partial(with_pyarrow, size) for size in PYARROW_BLOCKS},
    },
    "polars": {
        "jsonl": lambda path: polars.DataFrame(jsonl.read_arrow(path)),
        "polars": lambda path: polars.read_ndjson(path, infer_schema_length=1000),
    },
    "dask": {"jsonl": lambda path: jsonl.dask.read_dataframe(path, blocksize=DASK_BLOCK).compute(), "dask": with_dask},
}


def require(is_equal: bool, what: str) -> None:
    check_equal({"expected equal": True, what: is_equal})


def check(path: str) -> None:
    for reads in GROUPS["read"], GROUPS["loads"]:
        for values in zip(*(read(path) for read in reads.values()), strict=True):
            check_equal(dict(zip(reads, values, strict=True)))
    with tempfile.TemporaryDirectory() as folder:
        for name, write in WRITERS.items():
            write(target := f"{folder}/{name}.jsonl", records_of(path))
            require(list(line_by_line(orjson.loads)(target)) == records_of(path), f"what {name} wrote")
    ours, *others = (read(path) for read in GROUPS["arrow"].values())
    require(all(ours.equals(other) for other in others), "pyarrow")
    frame, other = (read(path) for read in GROUPS["polars"].values())
    require(frame.equals(other), "Polars")
    require(pyarrow.table(GROUPS["dask"]["jsonl"](path).reset_index(drop=True)).equals(ours), "our Dask frame")
    require(pyarrow.Table.from_pandas(with_dask(path), ours.schema, preserve_index=False).equals(ours), "Dask")


def seconds(read: Read, path: str) -> float:
    start = time.perf_counter()
    result = read(path)
    if isinstance(result, Iterator):
        deque(result, maxlen=0)
    return time.perf_counter() - start


def time_file(path: str, rounds: int) -> dict[str, dict[str, float]]:
    found = {}
    for group, reads in GROUPS.items():
        if group in ("loads", "write"):
            records_of(path)
        else:
            # So many objects would slow the garbage collector for the others.
            records_of.cache_clear()
        contenders = {name: functools.partial(seconds, read, path) for name, read in reads.items()}
        slow = {"dask": contenders.pop("dask")()} if group == "dask" else {}
        found[group] = race(contenders, rounds) | slow
    found["arrow"]["pyarrow"] = min(best for name, best in found["arrow"].items() if name != "jsonl")
    return found


def main() -> None:
    # Or Dask's own reader would turn each nested value into its `str`.
    dask.config.set({"dataframe.convert-string": False})
    if sys.argv[1] == "check":
        check(sys.argv[2])
        return
    versions = [f"{name} {version(name)}" for name in ["orjson", "msgspec", "pyarrow", "polars", "dask", "pandas"]]
    found = {path: time_file(path, int(sys.argv[2])) for path in sys.argv[3:]}
    print(json.dumps({"seconds": found, "versions": [f"Python {sys.version.split()[0]}", *versions]}))


if __name__ == "__main__":
    main()
