"""Time and memory at ten times the size, and the pipeline's serial share."""

import os
import shlex
import subprocess
import sys
import time
from pathlib import Path

import contenders
from harness import ROOT, Bench, race, run, table, timed

CHUNK = 256 << 10
COMMANDS = [
    "validate",
    "count",
    "normalize",
    "fmt",
    "to-json",
    "from-json",
    "repair",
    "query '{ts,ms}'",
    "to-csv --columns ts,ms",
    "sample",
    "stats",
    "tail",
]
# A child's peak counts that of the process which started it, so a small one starts it.
WATCHER = """import os, sys, time
start = time.perf_counter()
_, status, used = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(status, time.perf_counter() - start, used.ru_maxrss, file=sys.stderr)"""


def copies(bench: Bench, count: int) -> Path:
    """Both sizes are written alike, as that decides how fast the page cache gives them back."""
    return bench.work / f"logs-x{count}.jsonl"


def prepare(bench: Bench) -> None:
    contenders.build(bench)
    data = bench.file("logs").read_bytes()
    for count in (1, 10):
        with copies(bench, count).open("wb") as file:
            file.writelines([data] * count)


def usage(bench: Bench, command: str, file: Path, piped: bool = False, slow: bool = False) -> tuple[float, float]:
    """Seconds, and the peak of resident memory in MiB."""
    feeder = subprocess.Popen(["cat", file], stdout=subprocess.PIPE) if piped else None
    arguments = [str(bench.jsonl), *shlex.split(command), "--threads", "2", "-" if piped else str(file)]
    output = subprocess.PIPE if slow else subprocess.DEVNULL
    with subprocess.Popen(
        [sys.executable, "-IS", "-c", WATCHER, *arguments],
        stdin=feeder.stdout if feeder else None,
        stdout=output,
        stderr=subprocess.PIPE,
    ) as process:
        while process.stdout and process.stdout.read(4 << 20):
            time.sleep(0.02)
        status, seconds, kibibytes = process.communicate()[1].split()[-3:]
    if int(status) or (feeder and feeder.wait()):
        raise SystemExit(f"{command} failed")
    return float(seconds), int(kibibytes) / 1024


def row(bench: Bench, command: str) -> list[str]:
    small, big = copies(bench, 1), copies(bench, 10)
    from_file = [min(usage(bench, command, file) for _ in range(3 if file == small else 2)) for file in (small, big)]
    peaks = [from_file[0][1], from_file[1][1], usage(bench, command, big, piped=True)[1]]
    peaks.append(max(usage(bench, command, small, piped, slow=True)[1] for piped in (False, True)))
    return [f"`{command}`", f"{from_file[1][0] / from_file[0][0]:.1f}×", *(f"{peak:.0f}" for peak in peaks)]


def serial_share(bench: Bench) -> str:
    file = copies(bench, 10)
    probe: list[str | Path] = [ROOT / "target/release/serial-share", bench.file("logs"), bench.work / "written.jsonl"]
    per_chunk, formatting, writing = min([float(word) for word in run(probe).split()] for _ in range(bench.rounds))
    entries = {
        name: timed([bench.jsonl, "validate", "--threads", "1", path])
        for name, path in [("all", file), ("none", Path(os.devnull))]
    }
    seconds = race(entries, bench.rounds)
    share = (seconds["none"] + per_chunk * file.stat().st_size / CHUNK) / seconds["all"]
    on_64_cores = 1 / (share + (1 - share) / 64)
    return (
        "Handing on one chunk (chunking, the queue, line numbers and ordering) takes at most "
        f"{per_chunk * 1e6:.2f} µs, and starting and ending the process {seconds['none'] * 1e3:.1f} ms. "
        f"For `validate` on the larger file, that is a serial share of {share:.1%}. By Amdahl's law, 64 cores "
        f"would then be {on_64_cores:.0f} times as fast as one: an estimate, which memory bandwidth and the "
        "kernel's page tables will lower. Output is written by one thread. For `fmt` into a file that is "
        f"{writing / formatting:.0%} of the time, so commands that write as much as they read stop scaling at the "
        "speed of one writer."
    )


def measure(bench: Bench) -> str:
    header = [
        "command",
        "time at 1.28 GB against 128 MB",
        "MiB at 128 MB",
        "MiB at 1.28 GB",
        "MiB, 1.28 GB piped",
        "MiB, slow consumer",
    ]
    return table(header, [row(bench, command) for command in COMMANDS]) + "\n\n" + serial_share(bench)
