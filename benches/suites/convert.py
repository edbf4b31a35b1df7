"""The commands that convert and repair, against DuckDB, jq, gzip and our own validation."""

import hashlib
import itertools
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
        " twice to find the columns, and gives the same bytes. `repair` has a valid file, which it copies and"
        f" `validate` does not. jq gets the first {JQ_LINES:,} records of the logs, as lines or as one array; it"
        " decodes numbers and strings, which we check and copy. `gzip -dc` only decompresses."
    )
