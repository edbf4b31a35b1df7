"""`to-parquet` and `from-parquet` against DuckDB and Polars; and their memory at ten times the size."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

from harness import Bench, check_equal, race, run, table, timed, times

from suites import scale

THREADS = "2"
SHAPES = ["logs", "nested", "text"]
# Each prints the seconds of its conversion alone. Both are told the types, which they find beforehand from all records.
DUCKDB = """
import duckdb, re, sys, time
source, target = sys.argv[1:]
connection = duckdb.connect(config={"threads": 2})
connection.execute("SET enable_progress_bar = false")
if target.endswith(".parquet"):
    found = connection.sql(f"FROM read_ndjson('{source}', sample_size=-1)")
    columns = {name: re.sub("TIMESTAMP( WITH TIME ZONE)?|UUID", "VARCHAR", str(kind))
        for name, kind in zip(found.columns, found.types)}
    statement = f"COPY (FROM read_ndjson('{source}', columns={columns})) TO '{target}' (COMPRESSION zstd)"
else:
    statement = f"COPY (FROM '{source}') TO '{target}' (FORMAT json)"
start = time.perf_counter()
connection.execute(statement)
print(time.perf_counter() - start)
"""
POLARS = """
import polars, sys, time
source, target = sys.argv[1:]
if target.endswith(".parquet"):
    schema = polars.scan_ndjson(source, infer_schema_length=None).collect_schema()
    start = time.perf_counter()
    polars.scan_ndjson(source, schema=schema).sink_parquet(target)
else:
    start = time.perf_counter()
    polars.scan_parquet(source).sink_ndjson(target)
print(time.perf_counter() - start)
"""
# Prints a digest of each file's values, in order.
DIGEST = """
import duckdb, sys
for path in sys.argv[1:]:
    rows = f"SELECT hash(list(hash(t) ORDER BY n)) FROM (SELECT t, row_number() OVER () n FROM '{path}' t)"
    print(duckdb.sql(rows).fetchall()[0][0])
"""


def folder(bench: Bench) -> Path:
    return bench.work / "parquet"


def prepare(bench: Bench) -> None:
    bench.python("duckdb", "polars")
    folder(bench).mkdir(exist_ok=True)
    scale.prepare(bench)


def peer(bench: Bench, program: str, source: Path, target: Path) -> float:
    return float(run([bench.python(), "-c", program, source, target], env={"POLARS_MAX_THREADS": THREADS}))


def row(bench: Bench, command: str, shape: str, source: Path) -> list[str]:
    is_parquet = command == "to-parquet"
    targets = {
        name: folder(bench) / f"{name}.{'parquet' if is_parquet else 'jsonl'}" for name in ("ours", "duckdb", "polars")
    }
    contenders: dict[str, Callable[[], float]] = {
        "ours": timed([bench.jsonl, command, "--threads", THREADS, source, "-o", targets["ours"]]),
        "duckdb": partial(peer, bench, DUCKDB, source, targets["duckdb"]),
        "polars": partial(peer, bench, POLARS, source, targets["polars"]),
    }
    best = race(contenders, bench.rounds)
    if is_parquet:
        digests = run([bench.python(), "-c", DIGEST, *targets.values()]).split()
        check_equal(dict(zip(targets, digests, strict=True)))
    else:
        check_equal({name: list(map(json.loads, path.read_bytes().splitlines())) for name, path in targets.items()})
    size = f"{targets['ours'].stat().st_size / targets['duckdb'].stat().st_size:.0%}" if is_parquet else ""
    ratios = [times(best[name] / best["ours"]) for name in ("duckdb", "polars")]
    return [f"`{command}`", shape, f"{best['ours']:.3f}", *ratios, size]


def measure(bench: Bench) -> str:
    rows = []
    for shape in SHAPES:
        rows.append(row(bench, "to-parquet", shape, bench.file(shape)))
        rows.append(row(bench, "from-parquet", shape, folder(bench) / "duckdb.parquet"))
    large = folder(bench) / "large.parquet"
    _, writing = scale.usage(bench, f"to-parquet -o {large}", scale.copies(bench, 10))
    _, reading = scale.usage(bench, "from-parquet", large)
    header = ["command", "file", "ours, s", "against DuckDB", "against Polars", "size against DuckDB's"]
    peaks = f"On 1.28 GB of logs, `to-parquet` peaks at {writing:.0f} MiB, and `from-parquet` at {reading:.0f} MiB."
    return f"{table(header, sorted(rows, key=lambda row: row[0], reverse=True))}\n\n{peaks}"
