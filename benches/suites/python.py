"""The Python package against orjson, msgspec, pyarrow, Polars and Dask's own reader."""

import json

from harness import ROOT, Bench, run, table, times

SHAPES = ["logs", "nested", "text"]
PEERS = ["orjson", "msgspec", "pyarrow", "polars", "dask[dataframe]"]
CONTENDERS = ROOT / "benches/python_contenders.py"
ROWS = [
    ("read", "orjson", "`read` against orjson, line by line"),
    ("read", "msgspec", "`read` against msgspec, line by line"),
    ("loads", "orjson", "`loads` against orjson's"),
    ("write", "orjson", "`write` against orjson, line by line"),
    ("arrow", "pyarrow", "`read_arrow` against `pyarrow.json.read_json`"),
    ("polars", "polars", "`read_arrow` into Polars against `polars.read_ndjson`"),
    ("dask", "dask", "`read_dataframe` against `dask.dataframe.read_json`"),
]


def prepare(bench: Bench) -> None:
    pip = [str(bench.python(*PEERS)), "-m", "pip", "install", "--quiet", "--force-reinstall", "--no-deps"]
    run([*pip, ROOT / "bindings/python"])
    for shape in SHAPES:
        run([bench.python(), CONTENDERS, "check", bench.file(shape)])


def measure(bench: Bench) -> str:
    files = [bench.file(shape) for shape in SHAPES]
    found = json.loads(run([bench.python(), CONTENDERS, "time", str(bench.rounds), *files]))
    rows = []
    for group, peer, label in ROWS:
        cells = []
        for file in files:
            seconds = found["seconds"][str(file)][group]
            speed = file.stat().st_size / seconds["jsonl"] / 1e6
            cells.append(f"{times(seconds[peer] / seconds['jsonl'])} ({speed:.0f} MB/s)")
        rows.append([label, *cells])
    return f"""{table(["how many times as fast (our speed)", *SHAPES], rows)}

All read the same cached file in one process, and the results are checked equal when the suite is prepared.
Versions: {", ".join(found["versions"])}; the peers are their published wheels.
`read`, `loads`, `write` and their peers use one thread, and drop each value at once. `loads` gets each line as
bytes, and `write` a list of the records, for `/dev/null`; jsonl and orjson spell some floats differently.
The others use all cores, and keep the whole table.
`read_arrow` and pyarrow infer from every record, and Polars from the first 1,000: with its default of 100 it drops a
key of the logs. These tables are small enough for `read_arrow` to build in one pass; past 1 GiB it takes two, as
`read_dataframe` always does. pyarrow gets the best of three block sizes. Both Dask readers use the threaded scheduler
and 32 MB blocks. Ours gives nested values as Arrow structs and Dask's as Python objects; it is set to read floats
exactly and to guess no dates, and is timed once, as it takes seconds."""
