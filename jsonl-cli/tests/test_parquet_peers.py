"""pyarrow, Polars, DuckDB and pandas read our Parquet files, and we read theirs. JSONL names the command."""

import base64
import datetime as dt
import json
import os
import subprocess
import uuid
from decimal import Decimal

import duckdb
import pandas
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

ROWS = [
    {
        "n": 1,
        "u": 2**64 - 1,
        "f": 0.1,
        "s": "é\n",
        "b": True,
        "l": [[1], [], None],
        "o": {"p": [{"q": "x"}]},
        "z": None,
    },
    {"n": -(2**63), "u": 0, "f": None, "s": "", "b": None, "l": None, "o": {"p": [None, {"q": None}]}, "z": None},
    {"n": None, "u": None, "f": 1e300, "s": None, "b": False, "l": [], "o": None, "z": None},
]
UTC = dt.timezone.utc


def jsonl(*arguments, text=""):
    done = subprocess.run([os.environ["JSONL"], *map(str, arguments)], input=text.encode(), capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode(), done.stderr.decode()


def read(path, **options):
    out, said = jsonl("from-parquet", path)
    return [json.loads(line, **options) for line in out.splitlines()], said


def written(folder, rows, *flags):
    jsonl("to-parquet", "-o", folder / "ours.parquet", *flags, text="".join(json.dumps(row) + "\n" for row in rows))
    return folder / "ours.parquet"


def column(folder, array, **options):
    pq.write_table(pa.table({"c": array}), folder / "p", row_group_size=2, **options)
    rows, said = read(folder / "p", parse_float=str)
    return [row["c"] for row in rows], said


def by_duckdb(path):
    result = duckdb.execute("select * from read_parquet(?)", [str(path)])
    return [dict(zip([name for name, *_ in result.description], row, strict=True)) for row in result.fetchall()]


@pytest.mark.parametrize("codec", ["zstd", "snappy", "gzip", "lz4", "brotli", "none"])
def test_they_read_our_values(tmp_path, codec):
    path = written(tmp_path, ROWS * 3, "--compression", codec, "--row-group-size", "4")
    assert pq.read_table(path).to_pylist() == polars.read_parquet(path).to_dicts() == by_duckdb(path) == ROWS * 3
    assert pq.ParquetFile(path).metadata.num_row_groups == 3


def test_they_see_json_and_maps(tmp_path):
    rows = [{"j": [number, "é" * 99] if number % 2 else number, "m": {f"k{number}": number}} for number in range(99)]
    path = written(tmp_path, rows)
    assert str(pq.ParquetFile(path).schema.column(0).logical_type) == "JSON"
    assert [{"j": json.loads(row["j"]), "m": row["m"]} for row in by_duckdb(path)] == rows
    assert [{"j": json.loads(row["j"]), "m": dict(row["m"])} for row in pq.read_table(path).to_pylist()] == rows
    assert [json.loads(text) for text in polars.read_parquet(path)["j"]] == [row["j"] for row in rows]


@pytest.mark.parametrize("rows", [[], [{}, {}]])
def test_they_read_a_file_without_members(tmp_path, rows):
    path = written(tmp_path, rows)
    assert len(by_duckdb(path)) == len(pq.read_table(path)) == len(polars.read_parquet(path)) == len(rows)


def test_we_read_theirs(tmp_path):
    table = pq.read_table(written(tmp_path, ROWS))
    writers = [
        lambda path: polars.from_arrow(table).write_parquet(path),
        lambda path: duckdb.from_arrow(table).write_parquet(str(path)),
        lambda path: duckdb.sql(
            f"copy (from '{tmp_path}/ours.parquet') to '{path}' (format parquet, parquet_version v2)"
        ),
        lambda path: pq.write_table(table, path, data_page_version="2.0", write_page_checksum=True),
        lambda path: pq.write_table(table, path, flavor="spark", use_compliant_nested_type=False),
        *(
            lambda path, codec=codec: pq.write_table(table, path, compression=codec)
            for codec in ["gzip", "lz4", "brotli"]
        ),
    ]
    for write in writers:
        write(tmp_path / "theirs")
        assert read(tmp_path / "theirs") == (ROWS, "")


def test_a_pandas_frame(tmp_path):
    times = pandas.to_datetime(["2024-03-01 12:00:00.5", None])
    frame = pandas.DataFrame(
        {"kind": pandas.Categorical(["a", "b"]), "local": times, "zoned": times.tz_localize("CET")}
    )
    frame.to_parquet(tmp_path / "p")
    assert read(tmp_path / "p")[0] == [
        {"kind": "a", "local": "2024-03-01T12:00:00.500", "zoned": "2024-03-01T11:00:00.500Z"},
        {"kind": "b", "local": None, "zoned": None},
    ]


@pytest.mark.parametrize("as_integer", [False, True])
def test_decimals_are_exact(tmp_path, as_integer):
    for kind, texts in [
        (pa.decimal128(5, 3), ["-0.005", "12.340", "0.000"]),
        (pa.decimal128(38, 2), ["123456789012345678901234567890123456.78"]),
        (pa.decimal256(60, 50), ["-1." + "0" * 49 + "1"]),
    ]:
        array = pa.array(map(Decimal, texts), kind)
        assert column(tmp_path, array, store_decimal_as_integer=as_integer) == (texts, "")


def test_times(tmp_path):
    ends = [dt.datetime(1, 1, 1, tzinfo=UTC), dt.datetime(9999, 12, 31, 23, 59, 59, 999999, tzinfo=UTC)]
    for is_int96 in (False, True):
        assert column(tmp_path, ends, use_deprecated_int96_timestamps=is_int96)[0] == [
            "0001-01-01T00:00:00Z",
            "9999-12-31T23:59:59.999999Z",
        ]
        nanos = pa.array([-1], pa.timestamp("ns", "UTC"))
        assert column(tmp_path, nanos, use_deprecated_int96_timestamps=is_int96)[0] == [
            "1969-12-31T23:59:59.999999999Z"
        ]
    assert column(tmp_path, [dt.date(1900, 2, 28)])[0] == ["1900-02-28"]
    assert column(tmp_path, [dt.time(9, 5, 0, 10)])[0] == ["09:05:00.000010"]
    values, said = column(tmp_path, pa.array([0, 2**62], pa.timestamp("us", "UTC")))
    assert values == ["1970-01-01T00:00:00Z", 2**62] and ":2:1: warning[parquet]: 1 value(s) are times outside" in said


def test_floats(tmp_path):
    values, said = column(tmp_path, pa.array([0.1, None, float("nan"), float("-inf")], pa.float32()))
    assert values == ["0.1", None, None, None]
    assert said.count("warning") == 1 and ":3:1: warning[non-finite]: 2 value(s)" in said


def test_binary_is_text_only_if_the_whole_column_is(tmp_path):
    assert column(tmp_path, [b"a", None, "é".encode()]) == (["a", None, "é"], "")
    images = [[{"path": b"a", "bytes": data}] for data in (b"text", b"", b"\x89PNG")]
    values, said = column(tmp_path, images)
    assert values == [[{"path": "a", "bytes": base64.b64encode(image["bytes"]).decode()}] for (image,) in images]
    assert said.count("warning") == 1 and ":3:1: warning[parquet]" in said and "base64" in said


def test_duckdb_types(tmp_path):
    identity = uuid.UUID(int=2**127 + 5)
    duckdb.sql(f"""select '{identity}'::uuid u, interval '14 months 3 days 1.5 seconds' i, map {{1: 'a'}} m,
        '{{\n "a": [1.10]\n}}'::json j, 'NaN'::json bad, 'x'::enum('x') e""").write_parquet(str(tmp_path / "p"))
    rows, said = read(tmp_path / "p", parse_float=str)
    assert rows == [
        {"u": str(identity), "i": "P14M3DT1.5S", "m": {"1": "a"}, "j": {"a": ["1.10"]}, "bad": "NaN", "e": "x"}
    ]
    assert "no JSON" in said


def test_a_partitioned_dataset(tmp_path):
    rows = [{"v": 1, "year": 2024, "city": "São Paulo"}, {"v": 2, "year": 2025, "city": None}]
    pq.write_to_dataset(pa.Table.from_pylist(rows), tmp_path, partition_cols=["year", "city"])
    assert read(tmp_path)[0] == rows
