"""The npm package against `readline` with `JSON.parse`, and against the package `ndjson`."""

from functools import partial
from pathlib import Path

from harness import ROOT, Bench, check_equal, race, run, table, times

READLINE = ["readline small", "readline large"]
ROWS = [
    ("`read(path).batches()`", "batches", "`readline`", READLINE),
    ("`read(path)`, a record at a time", "records", "`readline`", READLINE),
    ('`batches()` of `select(.level=="ERROR")`', "query", "`readline` and an `if`", ["select small", "select large"]),
    ("`parse()`", "parse", "`ndjson` 2.0.0", ["ndjson"]),
]


def folder(bench: Bench) -> Path:
    return bench.work / "node"


def prepare(bench: Bench) -> None:
    folder(bench).mkdir(exist_ok=True)
    run(["npm", "install", "--silent", "--prefix", folder(bench), "ndjson@2.0.0"])
    run(["npm", "ci", "--silent"], cwd=ROOT / "bindings/node")
    run(["npm", "run", "build"], cwd=ROOT / "bindings/node")


def measure(bench: Bench) -> str:
    digests: dict[str, list[str]] = {}

    def once(name: str) -> float:
        command = ["node", str(ROOT / "benches/node_contenders.mjs"), name, str(bench.file("logs")), str(folder(bench))]
        seconds, *digests[name] = run(command).split()
        return float(seconds)

    best = race({name: partial(once, name) for _, ours, _, peers in ROWS for name in [ours, *peers]}, bench.rounds)
    rows = []
    for label, ours, peer, peers in ROWS:
        check_equal({name: digests[name] for name in [ours, *peers]})
        theirs = min(best[name] for name in peers)
        rows.append([label, peer, f"{best[ours]:.3f}", f"{theirs:.3f}", times(theirs / best[ours])])
    header = [f"logs, Node.js {run(['node', '--version']).strip()[1:]}", "against", "ours, s", "theirs, s", "our speed"]
    return table(header, rows)
