"""`jsonl query` against DuckDB, jq and jaq."""

import hashlib
import json
import os
import shutil
import sys
from pathlib import Path

from harness import Bench, Command, check_equal, race, run, table, timed, times

SELECTION = 'select(.level=="ERROR")|{ts,user_id}'
GENERAL = [
    ".http.path |= ascii_upcase | del(.trace)",
    '{service, words: (.msg | split(" ") | length)}',
    '[.level, (.http | keys | join("+")), (.ms | floor)]',
]
# Prints the seconds of the statement alone. Naming the columns saves DuckDB from detecting them.
DUCKDB = """
import duckdb, sys, time
connection = duckdb.connect()
source, target = (path.replace("'", "''") for path in sys.argv[1:])
columns = "{ts: 'VARCHAR', level: 'VARCHAR', user_id: 'BIGINT'}"
rows = f"SELECT ts, user_id FROM read_ndjson('{source}', columns={columns}) WHERE level = 'ERROR'"
start = time.perf_counter()
connection.execute(f"COPY ({rows}) TO '{target}' (FORMAT json, USE_TMP_FILE false)")
print(time.perf_counter() - start)
"""


def jaq(bench: Bench) -> Path:
    return bench.work / "jaq/bin/jaq"


def prepare(bench: Bench) -> None:
    if not shutil.which("jq"):
        sys.exit("the query suite needs jq on the path; the system's package manager has it")
    bench.python("duckdb")
    if not jaq(bench).exists():
        install: Command = ["cargo", "install", "jaq", "--locked", "--root", bench.work / "jaq"]
        run(install, cwd=bench.work, env={"RUSTFLAGS": "-C target-cpu=native"})


def records(text: str) -> list[object]:
    return [json.loads(line) for line in text.splitlines()]


def selection(bench: Bench) -> str:
    logs, result = bench.file("logs"), bench.work / "duckdb-selection.jsonl"
    commands: dict[str, Command] = {
        "jsonl": [bench.jsonl, "query", SELECTION, logs],
        run([jaq(bench), "--version"]).strip(): [jaq(bench), "-c", SELECTION, logs],
        run(["jq", "--version"]).strip().replace("-", " ", 1): ["jq", "-c", SELECTION, logs],
    }
    duckdb = "DuckDB " + run([bench.python(), "-c", "import duckdb; print(duckdb.__version__)"]).strip()

    def run_duckdb(target: str | Path = os.devnull) -> float:
        return float(run([bench.python(), "-c", DUCKDB, logs, target]))

    run_duckdb(result)
    results = {name: records(run(command)) for name, command in commands.items()}
    check_equal(results | {duckdb: records(result.read_text())})
    best = race({duckdb: run_duckdb} | {name: timed(command) for name, command in commands.items()}, bench.rounds)
    rows = [
        [name, f"{seconds:.3f}", "" if name == "jsonl" else times(seconds / best["jsonl"])]
        for name, seconds in sorted(best.items(), key=lambda item: item[1])
    ]
    return table([code(SELECTION), "seconds", "jsonl is faster by"], rows)


def general(bench: Bench, text: str) -> list[str]:
    logs = bench.file("logs")
    commands: dict[str, Command] = {
        "jsonl": [bench.jsonl, "query", text, logs],
        "one thread": [bench.jsonl, "query", "--threads", "1", text, logs],
        "jaq": [jaq(bench), "-c", text, logs],
    }
    check_equal({name: hashlib.sha256(run(command).encode()).hexdigest() for name, command in commands.items()})
    best = race({name: timed(command) for name, command in commands.items()}, bench.rounds)
    ratios = [times(best["jaq"] / best[name]) for name in ("jsonl", "one thread")]
    return [code(text), f"{best['jsonl']:.2f}", f"{best['jaq']:.2f}", *ratios]


def code(text: str) -> str:
    return "`" + text.replace("|", "\\|") + "`"


def measure(bench: Bench) -> str:
    header = ["on the general path", "jsonl, seconds", "jaq, seconds", "jsonl is faster by", "on one thread"]
    method = (
        "The input is the logs file; the output is checked to be equal, and discarded when timed. "
        "jsonl, jq and jaq are timed as whole processes. DuckDB is timed around its statement alone, and is told "
        "the three columns and their types. jsonl and DuckDB use all cores; jq and jaq have one thread. "
        "jaq is built for this CPU, jq is the system's, and DuckDB is its wheel."
    )
    return "\n\n".join([selection(bench), table(header, [general(bench, text) for text in GENERAL]), method])
