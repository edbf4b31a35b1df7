"""Builds the library peers and our own contender, and runs them."""

import tarfile
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from harness import ROOT, Bench, Command, check_equal, race, run

SHAPES = ["tiny", "logs", "nested", "text", "floats", "amazon", "citm", "gsm8k"]
OURS = ROOT / "target/release/contend"
NATIVE = ["-O3", "-march=native", "-DNDEBUG"]
Contender = tuple[Command, Mapping[str, str]]


def shapes(bench: Bench) -> list[str]:
    return [shape for shape in SHAPES if bench.file(shape).exists()]


def cpp_peers(bench: Bench) -> Path:
    return bench.work / "peers/peers"


def rust_peers(bench: Bench) -> Path:
    return bench.work / "peers/rust/release/rust-peers"


def vendored(bench: Bench, package: str, version: str, file: str) -> Path:
    """A file from the source archive of a Python package, which is how the C and C++ peers are to be had."""
    folder = bench.work / "peers"
    archive = folder / f"{package}-{version}.tar.gz"
    if not archive.exists():
        download = ["download", "--quiet", "--no-deps", "--no-binary", package, f"{package}=={version}"]
        run([bench.python(), "-m", "pip", *download, "--dest", folder])
    unpacked = folder / f"{package}-{version}"
    if not unpacked.exists():
        with tarfile.open(archive) as tar:
            tar.extractall(folder, filter="data")
    return next(unpacked.rglob(file))


def build(bench: Bench) -> None:
    simdjson = vendored(bench, "fastsimdjson", "0.8.0", "simdjson.cpp")
    yyjson = vendored(bench, "yyjson", "4.0.6", "yyjson.c")
    folder, source = bench.work / "peers", ROOT / "benches/peers/peers.cpp"
    # Built for the native CPU, simdjson would leave out the kernel that the AVX2 comparison needs.
    haswell = ["-DSIMDJSON_IMPLEMENTATION_HASWELL=1"]
    if not (folder / "yyjson.o").exists():
        run(["c++", "-std=c++17", *NATIVE, "-c", simdjson, "-o", folder / "simdjson.o"])
        run(["c++", "-std=c++17", "-O3", "-DNDEBUG", *haswell, "-c", simdjson, "-o", folder / "simdjson-any.o"])
        run(["cc", *NATIVE, "-c", yyjson, "-o", folder / "yyjson.o"])
    if not cpp_peers(bench).exists() or cpp_peers(bench).stat().st_mtime < source.stat().st_mtime:
        includes = [f"-I{simdjson.parent}", f"-I{yyjson.parent}"]
        run(["c++", "-std=c++17", *NATIVE, *includes, "-c", source, "-o", folder / "peers.o"])
        for library, program in [("simdjson.o", "peers"), ("simdjson-any.o", "peers-any")]:
            run(["c++", "-pthread", "peers.o", library, "yyjson.o", "-o", program], cwd=folder)
    native = {"RUSTFLAGS": "-C target-cpu=native", "CARGO_TARGET_DIR": str(folder / "rust")}
    run(["cargo", "build", "--release", "--locked"], cwd=ROOT / "benches/peers/rust", env=native)
    run(["cargo", "build", "--release", "-p", "jsonl-benches"])


def c_library(bench: Bench) -> list[str]:
    """Installs our C library as users do, and returns the flags that build a program against it."""
    prefix = bench.work / "bindings"
    settings = [f"-DJSONL_ARCHIVE={ROOT / 'target/release/libjsonl.a'}", "-DCMAKE_INSTALL_LIBDIR=lib"]
    run(["cmake", "-S", "bindings/c", "-B", prefix / "build", *settings])
    run(["cmake", "--build", prefix / "build"])
    run(["cmake", "--install", prefix / "build", "--prefix", prefix])
    return [f"-I{prefix / 'include'}", f"-L{prefix / 'lib'}", "-ljsonl", f"-Wl,-rpath,{prefix / 'lib'}"]


def contest(bench: Bench, contenders: Mapping[str, Contender]) -> dict[str, float]:
    """The best seconds of programs that time themselves and print a digest, which must be the same for all."""
    digests: dict[str, str] = {}

    def once(name: str) -> float:
        command, env = contenders[name]
        seconds, digests[name] = run(command, env=env).split()
        return float(seconds)

    best = race({name: partial(once, name) for name in contenders}, bench.rounds)
    check_equal(digests)
    return best
