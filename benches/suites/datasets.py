"""`group`, `sort`, `dedup` and `shuffle` against DuckDB, Polars and `shuf`; and their memory at ten times the size."""

import json
import os
import shlex
import shutil
from collections.abc import Callable
from pathlib import Path

from harness import Bench, Command, check_equal, race, run, table, timed, times

from suites.scale import usage

THREADS = "2"
MEMORY = "128M"
# Each prints the seconds of its statement alone.
DUCKDB = """
import duckdb, sys, time
statement, source, target, threads = sys.argv[1:]
connection = duckdb.connect(config={"threads": threads})
connection.execute("SET enable_progress_bar = false")
start = time.perf_counter()
connection.execute(statement.replace("SOURCE", source).replace("TARGET", target))
print(time.perf_counter() - start)
"""
POLARS = """
import polars, sys, time
source, target = sys.argv[1:]
start = time.perf_counter()
groups = polars.scan_ndjson(source, schema={"service": polars.String}).group_by("service").len("count")
groups.sort("count", "service", descending=[True, False]).collect().write_ndjson(target)
print(time.perf_counter() - start)
"""
GROUP = """COPY (SELECT service, count(*) AS count FROM read_ndjson('SOURCE', columns={service: 'VARCHAR'})
    GROUP BY service ORDER BY count DESC, service) TO 'TARGET' (FORMAT json, USE_TMP_FILE false)"""
AS_LINES = "TO 'TARGET' (FORMAT csv, HEADER false, QUOTE '', ESCAPE '', DELIMITER '\x01', USE_TMP_FILE false)"
SORT = f"COPY (SELECT json FROM read_ndjson_objects('SOURCE') ORDER BY json->>'ts') {AS_LINES}"
LINES = "read_csv('SOURCE', columns={line: 'VARCHAR'}, auto_detect=false, delim='\x01', quote='', escape='')"
DISTINCT = f"COPY (SELECT DISTINCT line FROM {LINES}) {AS_LINES}"
BOUNDED = [
    "group --by .id",
    "group --by .service --of .id --agg p99,distinct",
    "sort --by .ts",
    "dedup",
    "dedup --by .id --keep last",
    "shuffle",
    "join --with SAME --on .id",
    "split --by .service --force --prefix FOLDER/",
    "split --ratio 90,10 --force --prefix FOLDER/",
]
Peer = Callable[[str | Path], float]


def folder(bench: Bench) -> Path:
    return bench.work / "datasets"


def distinct_logs(bench: Bench, copies: int) -> Path:
    return folder(bench) / f"distinct-x{copies}.jsonl"


def prepare(bench: Bench) -> None:
    bench.python("duckdb", "polars")
    folder(bench).mkdir(exist_ok=True)
    lines = bench.file("logs").read_bytes().splitlines()
    for copies in (1, 10):
        with distinct_logs(bench, copies).open("wb") as file:
            for copy in range(copies):
                numbered = enumerate(lines, copy * len(lines))
                file.writelines(b'{"id":%d,%s\n' % (number, line[1:]) for number, line in numbered)


def against_peers(bench: Bench) -> str:
    logs = bench.file("logs")
    result = folder(bench) / "result.jsonl"

    def duckdb(statement: str) -> Peer:
        return lambda target: float(run([bench.python(), "-c", DUCKDB, statement, logs, target, THREADS]))

    def polars(target: str | Path) -> float:
        return float(run([bench.python(), "-c", POLARS, logs, target], env={"POLARS_MAX_THREADS": THREADS}))

    def shuf(target: str | Path) -> float:
        return timed(["shuf", logs, "-o", target])()

    def by_time(lines: list[str]) -> object:
        """DuckDB's sort is not stable."""
        return [json.loads(line)["ts"] for line in lines], sorted(lines)

    def row(command: str, name: str, peer: Peer, essence: Callable[[list[str]], object]) -> list[str]:
        ours: Command = [bench.jsonl, *command.split(), "--quiet", "--threads", THREADS, logs]
        peer(result)
        check_equal({"jsonl": essence(run(ours).splitlines()), name: essence(result.read_text().splitlines())})
        best = race({"ours": timed(ours), "peer": lambda: peer(os.devnull)}, bench.rounds)
        return [f"`{command}`", name, f"{best['ours']:.3f}", f"{best['peer']:.3f}", times(best["peer"] / best["ours"])]

    def named(module: str, name: str) -> str:
        return name + " " + run([bench.python(), "-c", f"import {module}; print({module}.__version__)"]).strip()

    duck = named("duckdb", "DuckDB")
    rows = [
        row("group --by .service", duck, duckdb(GROUP), list),
        row("group --by .service", named("polars", "Polars"), polars, list),
        row("sort --by .ts", duck, duckdb(SORT), by_time),
        row("dedup", duck, duckdb(DISTINCT), sorted),
        row("shuffle", "`shuf`", shuf, sorted),
    ]
    return table(["logs", "against", "ours, s", "theirs, s", "our speed"], rows)


def bounded(bench: Bench, command: str) -> list[str]:
    parts = folder(bench) / "parts"

    def once(copies: int) -> tuple[float, float]:
        file = distinct_logs(bench, copies)
        parts.mkdir()
        full = command.replace("SAME", shlex.quote(str(file))).replace("FOLDER", shlex.quote(str(parts)))
        try:
            return usage(bench, f"{full} --quiet --memory {MEMORY}", file, piped=True)
        finally:
            shutil.rmtree(parts)

    small = min(once(1) for _ in range(3))
    large = [once(10) for _ in range(2)]
    seconds = min(large)[0]
    shown = command.replace(" --force --prefix FOLDER/", "")
    return [f"`{shown}`", f"{seconds:.1f}", f"{seconds / small[0]:.1f}×", f"{max(peak for _, peak in large):.0f}"]


def measure(bench: Bench) -> str:
    header = [f"1.28 GB piped, `--memory {MEMORY}`", "seconds", "against 128 MB", "peak, MiB"]
    return against_peers(bench) + "\n\n" + table(header, [bounded(bench, command) for command in BOUNDED])
