"""The command as a whole process: against simdjson and wc, on two threads, and on awkward input."""

import subprocess
from collections.abc import Callable, Mapping
from pathlib import Path
from time import perf_counter

import contenders
from contenders import cpp_peers, shapes
from harness import ROOT, Bench, Command, check_equal, geometric_mean, race, run, table, timed, times

UNUSUAL = ["python-escapes", "non-ascii", "json-in-strings", "deep", "one-record"]
SMALL_FILES = 10_000


def with_bad_lines(data: bytes) -> bytes:
    """Each hundredth line is truncated to half."""
    return b"\n".join(line[: len(line) // 2] if at % 100 == 99 else line for at, line in enumerate(data.split(b"\n")))


# The clean file is copied too: how a file was written decides how fast the page cache gives it back.
DAMAGE: Mapping[str, Callable[[bytes], bytes]] = {
    "clean": lambda data: data,
    "1% bad lines": with_bad_lines,
    "blank lines": lambda data: data.replace(b"\n", b"\n\n"),
    "CRLF": lambda data: data.replace(b"\n", b"\r\n"),
}


def damaged(bench: Bench, shape: str, damage: str) -> Path:
    return bench.work / f"awkward/{shape}-{list(DAMAGE).index(damage)}.jsonl"


def prepare(bench: Bench) -> None:
    contenders.build(bench)
    folder = bench.work / "awkward"
    run([ROOT / "target/release/make-corpus", folder, "--unusual"])
    for shape in shapes(bench):
        for name, damage in DAMAGE.items():
            damaged(bench, shape, name).write_bytes(damage(bench.file(shape).read_bytes()))
    lines = bench.file("logs").read_bytes()[:100_000_000].splitlines()[:-1]
    (folder / "one-record.jsonl").write_bytes(b"[" + b",".join(lines) + b"]\n")
    (folder / "small").mkdir(exist_ok=True)
    for number in range(SMALL_FILES):
        (folder / f"small/{number}").write_bytes(b"\n".join(lines[number * 20 : number * 20 + 20]) + b"\n")


def finding_faults(command: Command) -> Callable[[], float]:
    """As `timed`, for a run that reports bad lines."""

    def once() -> float:
        start = perf_counter()
        code = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=False).returncode
        if code not in (0, 1):
            raise SystemExit(f"{command} failed")
        return perf_counter() - start

    return once


def side_by_side(command: Command) -> Callable[[], float]:
    """Two runs at once that share nothing: the most that the machine gives to two threads."""

    def once() -> float:
        start = perf_counter()
        processes = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(2)]
        if any([process.wait() for process in processes]):
            raise SystemExit(f"{command} failed")
        return perf_counter() - start

    return once


def validate(bench: Bench, *files: Path, threads: int = 1) -> Command:
    return [bench.jsonl, "validate", "--threads", str(threads), *files]


def against_simdjson(bench: Bench, file: Path, batches: list[str]) -> float:
    peer: Command = [cpp_peers(bench), "simdjson-process", file]
    check_equal(
        {"jsonl": run(validate(bench, file)).split()[0], "simdjson": run(peer, env={"BATCH": batches[0]}).strip()}
    )
    seconds = race(
        {"ours": timed(validate(bench, file)), **{batch: timed(peer, {"BATCH": batch}) for batch in batches}},
        bench.rounds,
    )
    return min(seconds[batch] for batch in batches) / seconds["ours"]


def usual(bench: Bench, shape: str) -> dict[str, float]:
    file = bench.file(shape)
    count: Command = [bench.jsonl, "count", "--threads", "1", file]
    check_equal({"jsonl": run(count).strip(), "wc": run(["wc", "-l", file]).split()[0]})
    entries = {
        "one": timed(validate(bench, file)),
        "two": timed(validate(bench, file, threads=2)),
        "apart": side_by_side(validate(bench, file)),
        "count": timed(count),
        "count on two": timed([bench.jsonl, "count", "--threads", "2", file]),
        "wc": timed(["wc", "-l", file]),
    }
    entries |= {name: finding_faults(validate(bench, damaged(bench, shape, name))) for name in DAMAGE}
    seconds = race(entries, 3 * bench.rounds)
    return {
        "`validate` against simdjson": against_simdjson(bench, file, ["65536", "1000000"]),
        "2 threads against 1": seconds["one"] / seconds["two"],
        "2 processes against 1": 2 * seconds["one"] / seconds["apart"],
        "`count` against `wc -l`": seconds["wc"] / seconds["count"],
        "the same on 2 threads": seconds["wc"] / seconds["count on two"],
        **{f"{name} against clean": seconds["clean"] / seconds[name] for name in DAMAGE if name != "clean"},
    }


def unusual(bench: Bench, name: str) -> list[str]:
    file = bench.work / f"awkward/{name}.jsonl"
    seconds = race(
        {job: timed([bench.jsonl, job, "--threads", "1", file]) for job in ["validate", "fmt"]}, bench.rounds
    )
    ratio = against_simdjson(bench, file, ["101000000"] if name == "one-record" else ["65536", "1000000"])
    return [name, *(f"{file.stat().st_size / time / 1e9:.1f}" for time in seconds.values()), times(ratio)]


def small_files(bench: Bench) -> str:
    files = sorted((bench.work / "awkward/small").iterdir())
    seconds = race({"ours": timed(validate(bench, *files)), "wc": timed(["wc", "-l", *files])}, bench.rounds)
    return (
        f"Validating {len(files):,} files of 20 log records takes {seconds['ours'] / len(files) * 1e6:.0f} µs a file, "
        f"which is {times(seconds['wc'] / seconds['ours'])} the speed of `wc -l` on them."
    )


def measure(bench: Bench) -> str:
    rows = {shape: usual(bench, shape) for shape in shapes(bench)}
    columns = list(next(iter(rows.values())))
    rows["mean"] = {column: geometric_mean(row[column] for row in rows.values()) for column in columns}
    return "\n\n".join(
        [
            table(
                ["file", *columns], [[name, *(f"{ratio:.2f}×" for ratio in row.values())] for name, row in rows.items()]
            ),
            table(
                ["shape", "`validate`, GB/s", "`fmt`, GB/s", "`validate` against simdjson"],
                [unusual(bench, name) for name in UNUSUAL],
            ),
            small_files(bench),
        ]
    )
