"""Writing and reading compressed files against the parallel tools, and many inputs against one."""

import hashlib
import itertools
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from harness import Bench, Command, check_equal, geometric_mean, race, run, table, timed, times

THREADS = "2"
WRITERS = {"gz": ["pigz", "-p", THREADS], "zst": ["zstd", "-q", f"-T{THREADS}"]}
LBZIP2 = ["lbzip2", "-n", THREADS]
# pigz and lbzip2 take seconds for each file, so they get three shapes, and fewer rounds.
SLOW_SHAPES = ["logs", "text", "citm"]
SLOW_ROUNDS = 2
GZIP_FILES = 16
SMALL_FILES = 1000
SMALL_FILE_RECORDS = 500
JOBS = {"validate": ["validate"], "select": ["query", 'select(.level=="ERROR")|{ts,user_id}']}


def folder(bench: Bench) -> Path:
    return bench.work / "compression"


def digest(command: Command) -> str:
    return hashlib.sha256(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout).hexdigest()


def timed_into(path: Path, command: Command) -> Callable[[], float]:
    """A contender whose standard output replaces `path`."""

    def once() -> float:
        start = time.perf_counter()
        with path.open("wb") as file:
            subprocess.run(command, check=True, stdout=file)
        return time.perf_counter() - start

    return once


def gzip_files(bench: Bench) -> list[Path]:
    return [folder(bench) / f"part-{number:02}.jsonl.gz" for number in range(GZIP_FILES)]


def small_files(bench: Bench) -> list[Path]:
    return [folder(bench) / "small" / f"{number:04}.jsonl" for number in range(SMALL_FILES)]


def prepare(bench: Bench) -> None:
    if missing := [tool for tool in ("pigz", "zstd", "lbzip2") if not shutil.which(tool)]:
        sys.exit(f"install {' and '.join(missing)} from the system's packages")
    (folder(bench) / "small").mkdir(parents=True, exist_ok=True)
    for shape in SLOW_SHAPES:
        with (folder(bench) / f"{shape}.jsonl.bz2").open("wb") as file:
            subprocess.run([*LBZIP2, "-c", bench.file(shape)], check=True, stdout=file)

    lines = bench.file("logs").read_bytes().splitlines(keepends=True)
    for number, path in enumerate(gzip_files(bench)):
        part = lines[len(lines) * number // GZIP_FILES : len(lines) * (number + 1) // GZIP_FILES]
        with path.open("wb") as file:
            subprocess.run(["pigz"], input=b"".join(part), check=True, stdout=file)
    records = itertools.cycle(lines)
    with (folder(bench) / "joined.jsonl").open("wb") as joined:
        for path in small_files(bench):
            text = b"".join(itertools.islice(records, SMALL_FILE_RECORDS))
            path.write_bytes(text)
            joined.write(text)


def write_race(bench: Bench, shape: str, extension: str, rounds: int) -> tuple[float, float]:
    """Our speed and our file's size, as multiples of the peer's."""
    tool = WRITERS[extension]
    ours = folder(bench) / f"ours.jsonl.{extension}"
    theirs = folder(bench) / f"theirs.jsonl.{extension}"
    contenders = {
        "ours": timed([bench.jsonl, "normalize", "--threads", THREADS, bench.file(shape), "-o", ours]),
        "peer": timed_into(theirs, [*tool, "-c", bench.file(shape)]),
    }
    best = race(contenders, rounds)
    check_equal({"ours": digest([*tool, "-dc", ours]), "input": digest(["cat", bench.file(shape)])})
    return best["peer"] / best["ours"], ours.stat().st_size / theirs.stat().st_size


def read_race(bench: Bench, shape: str, rounds: int) -> float:
    packed = folder(bench) / f"{shape}.jsonl.bz2"
    ours: Command = [bench.jsonl, "normalize", "--threads", THREADS, packed]
    check_equal({"ours": digest(ours), "input": digest(["cat", bench.file(shape)])})
    best = race({"ours": timed(ours), "peer": timed([*LBZIP2, "-dc", packed])}, rounds)
    return best["peer"] / best["ours"]


def against_peers(bench: Bench) -> str:
    rounds = min(bench.rounds, SLOW_ROUNDS)
    shapes = sorted(path.stem for path in bench.corpus.glob("*.jsonl"))
    gzip = {shape: write_race(bench, shape, "gz", rounds) for shape in SLOW_SHAPES}
    zstd = {shape: write_race(bench, shape, "zst", min(bench.rounds, 3)) for shape in shapes}
    columns: list[tuple[str, dict[str, float], Callable[[float], str]]] = [
        ("writing .gz against `pigz`", {shape: result[0] for shape, result in gzip.items()}, times),
        ("its size", {shape: result[1] for shape, result in gzip.items()}, "{:.1%}".format),
        (f"writing .zst against `zstd -T{THREADS}`", {shape: result[0] for shape, result in zstd.items()}, times),
        ("its size", {shape: result[1] for shape, result in zstd.items()}, "{:.1%}".format),
        ("reading .bz2 against `lbzip2 -dc`", {shape: read_race(bench, shape, rounds) for shape in SLOW_SHAPES}, times),
    ]
    rows = [[shape, *(show(of[shape]) if shape in of else "" for _, of, show in columns)] for shape in shapes]
    rows.append(["mean", *(show(geometric_mean(of.values())) for _, of, show in columns)])
    return table(["file", *(title for title, _, _ in columns)], rows)


def many_inputs(bench: Bench) -> str:
    def row(title: str, measured: Sequence[str | Path], baseline: Sequence[str | Path]) -> list[str]:
        cells = [title]
        for job in JOBS.values():
            commands: dict[str, Command] = {
                "measured": [bench.jsonl, *job, *measured],
                "baseline": [bench.jsonl, *job, *baseline],
            }
            check_equal({name: run(command) for name, command in commands.items()})
            best = race({name: timed(command) for name, command in commands.items()}, bench.rounds)
            cells.append(times(best["baseline"] / best["measured"]))
        return cells

    rows = [
        row(
            f"{GZIP_FILES} gzip files, {THREADS} threads against 1",
            ["--threads", THREADS, *gzip_files(bench)],
            ["--threads", "1", *gzip_files(bench)],
        ),
        row(
            f"{SMALL_FILES:,} files of {SMALL_FILE_RECORDS} records against the same in one file",
            ["--threads", THREADS, *small_files(bench)],
            ["--threads", THREADS, folder(bench) / "joined.jsonl"],
        ),
    ]
    return table(["logs", *JOBS], rows)


def measure(bench: Bench) -> str:
    return against_peers(bench) + "\n\n" + many_inputs(bench)
