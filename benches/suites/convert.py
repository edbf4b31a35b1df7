"""The commands that convert and repair, against DuckDB, jq, gzip and our own validation."""

import hashlib
import itertools
import json
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from harness import Bench, Command, check_equal, race, run, table, timed, times

THREADS = "2"
# jq takes seconds for the whole file, which is too long to repeat.
JQ_LINES = 125_000

# It times the query alone, so DuckDB does not pay for starting Python.
DUCKDB = """
import sys, time, duckdb
source, target, threads = sys.argv[1:]
connection = duckdb.connect(config={"threads": threads})
connection.execute("SET enable_progress_bar = false")
start = time.perf_counter()
connection.execute(f'''
    COPY (SELECT ts, level, service, msg, http.method AS "http.method", http.path AS "http.path",
                 http.status AS "http.status", ms, user_id, trace, error
          FROM read_json('{source}', format='newline_delimited', columns={{
              ts: 'VARCHAR', level: 'VARCHAR', service: 'VARCHAR', msg: 'VARCHAR',
              http: 'STRUCT(method VARCHAR, path VARCHAR, status BIGINT)',
              ms: 'VARCHAR', user_id: 'BIGINT', trace: 'VARCHAR', error: 'VARCHAR'}}))
    TO '{target}' (FORMAT csv, HEADER, USE_TMP_FILE false)''')
print(time.perf_counter() - start)
"""

TABLES = ("logs", "nested", "text", "gsm8k", "amazon", "citm", "floats", "tiny")
# DuckDB's parallel reader gives up on some files with line breaks in cells, unless its buffers are large or it is off.
DUCKDB_CSV_SETTINGS = ("parallel=true", "buffer_size=4000000", "buffer_size=70000000", "parallel=false")

# It is told the dialect, and the types that it has found beforehand. It prints `inf` if the setting fails.
DUCKDB_FROM_CSV = """
import sys, time, duckdb
source, target, threads, setting = sys.argv[1:]
connection = duckdb.connect(config={"threads": threads})
connection.execute("SET enable_progress_bar = false")
dialect = "header=true, delim=',', quote='\\"', escape='\\"'"
types = "auto_type_candidates=['BOOLEAN', 'BIGINT', 'DOUBLE', 'VARCHAR']"
described = connection.execute(f"DESCRIBE FROM read_csv('{source}', {dialect}, {types})").fetchall()
columns = {name: kind for name, kind, *_ in described}
start = time.perf_counter()
try:
    connection.execute(f'''
        COPY (FROM read_csv('{source}', auto_detect=false, {dialect}, columns={columns}, {setting}))
        TO '{target}' (FORMAT json, USE_TMP_FILE false)''')
    print(time.perf_counter() - start)
except duckdb.Error:
    print("inf")
"""


def folder(bench: Bench) -> Path:
    return bench.work / "convert"


def write_output(command: Command, path: Path) -> None:
    with path.open("wb") as file:
        subprocess.run(command, check=True, stdout=file)


def digest(command: Command) -> str:
    return hashlib.sha256(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout).hexdigest()


def prepare(bench: Bench) -> None:
    if missing := [tool for tool in ("jq", "gzip") if not shutil.which(tool)]:
        sys.exit(f"install {' and '.join(missing)} from the system's packages")
    bench.python("duckdb")
    logs, work = bench.file("logs"), folder(bench)
    work.mkdir(exist_ok=True)
    write_output(["gzip", "-c", logs], work / "logs.jsonl.gz")
    with logs.open("rb") as whole, (work / "head.jsonl").open("wb") as head:
        head.writelines(itertools.islice(whole, JQ_LINES))
    write_output([bench.jsonl, "to-json", work / "head.jsonl"], work / "head.json")
    for shape in TABLES:
        write_output([bench.jsonl, "to-csv", "--no-formula-guard", bench.file(shape)], work / f"{shape}.csv")


def check_equal_records(ours: Path, theirs: Path) -> None:
    """Compares values, since DuckDB writes 12 as 12.0 in a column of doubles."""
    with ours.open("rb") as our_lines, theirs.open("rb") as their_lines:
        for our_line, their_line in itertools.zip_longest(our_lines, their_lines, fillvalue=b"null"):
            if our_line != their_line:
                check_equal({"from-csv": json.loads(our_line), "DuckDB": json.loads(their_line)})


def duckdb_from_csv(bench: Bench, ours: Command, path: Path) -> Callable[[], float]:
    """DuckDB at the setting that is fastest for this file, once its records are known to equal ours."""

    def once(setting: str, target: Path = Path("/dev/null")) -> float:
        return float(run([bench.python(), "-c", DUCKDB_FROM_CSV, path, target, THREADS, setting]))

    best = min(DUCKDB_CSV_SETTINGS, key=lambda setting: min(once(setting), once(setting)))
    our_records = folder(bench) / "ours.jsonl"
    their_records = folder(bench) / "duckdb.jsonl"
    write_output(ours, our_records)
    once(best, their_records)
    check_equal_records(our_records, their_records)
    their_records.unlink()
    return lambda: once(best)


def measure(bench: Bench) -> str:
    logs, work = bench.file("logs"), folder(bench)
    packed, head, array = work / "logs.jsonl.gz", work / "head.jsonl", work / "head.json"

    def ours(command: str, path: Path) -> Command:
        return [bench.jsonl, command, "--threads", THREADS, path]

    def duckdb(target: Path) -> float:
        return float(run([bench.python(), "-c", DUCKDB, logs, target, THREADS]))

    duckdb(work / "duckdb.csv")
    check_equal({"to-csv": digest(ours("to-csv", logs)), "DuckDB": digest(["cat", work / "duckdb.csv"])})
    (work / "duckdb.csv").unlink()
    copies = {name: digest(ours(name, logs)) for name in ("repair", "normalize")}
    check_equal(copies | {"gzip": digest(["gzip", "-dc", packed])})
    check_equal({"plain": run(ours("validate", logs)), "gzip": run(ours("validate", packed))})
    # jq writes 12.0 as 12, so our output is compared after it has been through jq too.
    by_jq = {"jq": digest(["jq", "-c", ".", head]), "jq .[]": digest(["jq", "-c", ".[]", array])}
    for name, path in (("fmt", head), ("from-json", array)):
        write_output(ours(name, path), work / "ours.jsonl")
        check_equal(by_jq | {name: digest(["jq", "-c", ".", work / "ours.jsonl"])})

    jq = run(["jq", "--version"]).strip()
    duckdb_version = run([bench.python(), "-c", "import duckdb; print(duckdb.__version__)"]).strip()
    races: list[tuple[str, Path, str, Callable[[], float]]] = [
        ("to-csv", logs, f"DuckDB {duckdb_version}", lambda: duckdb(Path("/dev/null"))),
        *(
            ("from-csv", path, f"DuckDB {duckdb_version}", duckdb_from_csv(bench, ours("from-csv", path), path))
            for path in (work / f"{shape}.csv" for shape in TABLES)
        ),
        ("repair", logs, "`jsonl validate`", timed(ours("validate", logs))),
        ("repair", logs, "`jsonl normalize`", timed(ours("normalize", logs))),
        ("fmt", head, f"`jq -c .` ({jq})", timed(["jq", "-c", ".", head])),
        ("from-json", array, f"`jq -c '.[]'` ({jq})", timed(["jq", "-c", ".[]", array])),
        ("validate", packed, "`gzip -dc`", timed(["gzip", "-dc", packed])),
    ]
    rows = []
    for command, path, peer, contender in races:
        best = race({"ours": timed(ours(command, path)), "peer": contender}, bench.rounds)
        seconds = [f"{best[name]:.3f}" for name in ("ours", "peer")]
        size = f"{path.name}, {path.stat().st_size / 1e6:.0f} MB"
        rows.append([f"`{command}`", size, peer, *seconds, times(best["peer"] / best["ours"])])
    return (
        table(["command", "input", "against", "ours, s", "theirs, s", "our speed"], rows)
        + f"\n\nWhole processes with their output discarded; ours and DuckDB have {THREADS} threads, and jq and gzip"
        " use one. DuckDB is given the columns and their types, and only its query is timed; `to-csv` reads the file"
        " twice to find the columns, and gives the same bytes. `from-csv` reads the file twice to find the types,"
        " and keeps the text of numbers, which DuckDB parses and prints; the values are equal, and DuckDB has the"
        " fastest of four settings of its reader for each file."
        " `repair` has a valid file, which it copies and"
        f" `validate` does not. jq gets the first {JQ_LINES:,} records of the logs, as lines or as one array; it"
        " decodes numbers and strings, which we check and copy. `gzip -dc` only decompresses."
    )
