"""`jsonl query` against DuckDB, qj, jq and jaq."""

import hashlib
import json
import os
import shutil
import sys
from pathlib import Path

from harness import Bench, Command, check_equal, geometric_mean, race, run, table, timed, times

SELECTION = 'select(.level=="ERROR")|{ts,user_id}'
EVERYDAY = [
    ("logs", 'select(.level=="ERROR")'),
    ("logs", "{ts,status:.http.status}"),
    ("logs", "del(.trace)"),
    ("logs", ".ms*=2"),
    ("logs", "keys"),
    ("logs", "with_entries(select(.value!=null))"),
    ("logs", '{service,words:(.msg|split(" ")|length)}'),
    ("logs", '.msg|=gsub("the";"a")'),
    ("nested", ".actor.login"),
    ("nested", ".payload.commits[]|{sha,login:.author.login}"),
    ("text", ".text|length"),
    ("floats", ".embedding|max"),
]
# Prints the seconds of the statement alone. Naming the columns saves DuckDB from detecting them.
DUCKDB = """
import duckdb, sys, time
connection = duckdb.connect()
connection.execute("SET enable_progress_bar = false")
source, target = (path.replace("'", "''") for path in sys.argv[1:])
columns = "{ts: 'VARCHAR', level: 'VARCHAR', user_id: 'BIGINT'}"
rows = f"SELECT ts, user_id FROM read_ndjson('{source}', columns={columns}) WHERE level = 'ERROR'"
start = time.perf_counter()
connection.execute(f"COPY ({rows}) TO '{target}' (FORMAT json, USE_TMP_FILE false)")
print(time.perf_counter() - start)
"""


def peer(bench: Bench, crate: str) -> Path:
    return bench.work / crate / "bin" / crate


def version(program: str | Path) -> str:
    return run([program, "--version"]).strip().replace("-", " ", 1)


def prepare(bench: Bench) -> None:
    if not shutil.which("jq"):
        sys.exit("the query suite needs jq on the path; the system's package manager has it")
    bench.python("duckdb")
    for crate in ("jaq", "qj"):
        if not peer(bench, crate).exists():
            install: Command = ["cargo", "install", crate, "--locked", "--root", bench.work / crate]
            run(install, cwd=bench.work, env={"RUSTFLAGS": "-C target-cpu=native", "CXXFLAGS": "-march=native"})


def records(text: str) -> list[object]:
    return [json.loads(line) for line in text.split("\n") if line]


def selection(bench: Bench) -> str:
    logs = bench.file("logs")
    result = bench.work / "duckdb-selection.jsonl"
    commands: dict[str, Command] = {"jsonl": [bench.jsonl, "query", SELECTION, logs]}
    programs: list[str | Path] = [peer(bench, "qj"), peer(bench, "jaq"), "jq"]
    for program in programs:
        commands[version(program)] = [program, "-c", SELECTION, logs]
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


def everyday(bench: Bench) -> str:
    qj = version(peer(bench, "qj"))
    rows = []
    ratios = []
    for shape, text in EVERYDAY:
        commands: dict[str, Command] = {
            "jsonl": [bench.jsonl, "query", text, bench.file(shape)],
            qj: [peer(bench, "qj"), "-c", "--jsonl", text, bench.file(shape)],
        }
        check_equal({name: digest(run(command)) for name, command in commands.items()})
        best = race({name: timed(command) for name, command in commands.items()}, bench.rounds)
        ratios.append(best[qj] / best["jsonl"])
        rows.append([code(text), shape, f"{best['jsonl']:.3f}", f"{best[qj]:.3f}", times(ratios[-1])])
    rows.append(["geometric mean", "", "", "", times(geometric_mean(ratios))])
    return table(["filter", "file", "jsonl, seconds", f"{qj}, seconds", "jsonl is faster by"], rows)


def digest(text: str) -> str:
    """Of the values: qj, like jq, writes `1e-05` as `0.00001`, where jsonl keeps a number's text."""
    return hashlib.sha256(json.dumps(records(text)).encode()).hexdigest()


def code(text: str) -> str:
    return "`" + text.replace("|", "\\|") + "`"


def measure(bench: Bench) -> str:
    method = (
        "The first table is on the logs file. All output is checked to be equal, and discarded when timed. "
        "jsonl, qj, jq and jaq are timed as whole processes. DuckDB is timed around its statement alone, and is told "
        "the three columns and their types. jsonl, qj and DuckDB use all cores; jq and jaq have one thread. "
        "qj and jaq are built for this CPU, jq is the system's, and DuckDB is its wheel."
    )
    return "\n\n".join([selection(bench), everyday(bench), method])
