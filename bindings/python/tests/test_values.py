"""Everyday values, frames and single messages."""

import collections
import dataclasses
import datetime as dt
import decimal
import enum
import io
import json
import sqlite3
import types
import uuid

import duckdb
import jsonl
import numpy
import pandas
import polars
import pyarrow
import pydantic
import pytest


def written(records, **options):
    out = io.StringIO()
    count = jsonl.write(out, records, **options)
    assert count == out.getvalue().count("\n")
    return out.getvalue().splitlines()


@dataclasses.dataclass(slots=True)
class Point:
    x: object


class Model(pydantic.BaseModel):
    day: dt.date


class Colour(enum.Enum):
    RED = (255, 0)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (dt.datetime(2026, 1, 2, 3, 4, 5, 6, dt.timezone.utc), '"2026-01-02T03:04:05.000006+00:00"'),
        (dt.time(3, 4), '"03:04:00"'),
        (dt.timedelta(days=-1, milliseconds=500), '"-PT86399.5S"'),
        (uuid.UUID(int=1), '"00000000-0000-0000-0000-000000000001"'),
        (Point(Colour.RED), '{"x":[255,0]}'),
        (Model(day=dt.date(2026, 1, 2)), '{"day":"2026-01-02"}'),
        (types.MappingProxyType({"a": 1}), '{"a":1}'),
        ([numpy.uint64(2**64 - 1), numpy.bool_(True), numpy.float32(0.1)], "[18446744073709551615,true,0.1]"),
        (numpy.array([[0.1], [2]], "float32"), "[[0.1],[2.0]]"),
        (
            numpy.array(["2026-01-02T03:04:05.000000001", "NaT"], "datetime64[ns]"),
            '["2026-01-02T03:04:05.000000001",null]',
        ),
        (numpy.array([(1, "a")], [("n", "i4"), ("s", "U1")]), '[{"n":1,"s":"a"}]'),
        ([pandas.NA, pandas.NaT, pandas.Timestamp(1)], '[null,null,"1970-01-01T00:00:00.000000001"]'),
    ],
)
def test_everyday_values(value, text):
    assert jsonl.dumps(value) == text


def test_a_default_gets_them_instead():
    assert jsonl.dumps([dt.date.min], default=lambda value: value.year) == "[1]"


def test_nan_and_sorted_keys():
    record = {"é": float("inf"), "b": {"z": decimal.Decimal("NaN"), "a": numpy.float32("nan")}}
    assert written([record], nan="null", sort_keys=True) == ['{"b":{"a":null,"z":null},"é":null}']
    with pytest.raises(ValueError, match="nan must be"):
        jsonl.dumps(1, nan="zero")


def test_an_error_names_the_record_and_the_pointer():
    with pytest.raises(TypeError, match="record 2 at /a~1b/1/x: JSON has no complex"):
        written([1, {"a/b": (0, Point(1j))}])
    with pytest.raises(TypeError, match="record 1 at /a: a key must be a str, not int"):
        written([{"a": {"b": 1, 2: 3}}])
    with pytest.raises(jsonl.DataError, match=r"2:1: error\[non-finite\]: /0: "):
        written([1, [float("nan")]])
    with pytest.raises(ZeroDivisionError) as raised:
        written([{"a": object()}], default=lambda _: 1 / 0)
    assert raised.value.__notes__ == ["while writing record 1 at /a"]


def test_a_container_that_changes_while_it_is_written():
    for record in {"a": object(), "b": [1]}, [object(), [1]]:
        try:
            assert written([record], default=lambda _, record=record: record.clear()) == ["[null]"]
        except RuntimeError as error:
            assert "changed its size" in str(error)


def test_a_lone_record_is_refused():
    connection = sqlite3.connect(":memory:")
    connection.row_factory = sqlite3.Row
    row = connection.execute("select 1 as a").fetchone()
    connection.close()
    pair = collections.namedtuple("Pair", "a b")(1, 2)
    mappings = [collections.UserDict(a=1), collections.ChainMap({"a": 1}), pandas.Series({"a": 1}), row]
    for record in [*mappings, Point(1), Model(day=dt.date.min), pair, bytearray(b"1")]:
        with pytest.raises(TypeError, match="not one"):
            written(record)
    assert (
        written(pandas.Series([1, 2])) == written(polars.Series([1, 2])) == written(numpy.array([1, 2])) == ["1", "2"]
    )


def test_pandas_rows():
    frame = pandas.DataFrame(
        {
            "big": pandas.array([2**53 + 1, None], "Int64"),
            "f": numpy.array([0.1, numpy.nan], "float32"),
            "mixed": [[1], "a"],
            "at": pandas.to_datetime(["2026-01-02", None]),
            7: pandas.Categorical(["x", None]),
        },
        pandas.Index(["r1", "r2"], name="id"),
    )
    assert written(frame) == [
        '{"id":"r1","big":9007199254740993,"f":0.1,"mixed":[1],"at":"2026-01-02T00:00:00","7":"x"}',
        '{"id":"r2","big":null,"f":null,"mixed":"a","at":null,"7":null}',
    ]
    assert len(written(pandas.DataFrame({"n": range(10_000)}))) == 10_000
    with pytest.raises(ValueError, match="two columns named 'a'"):
        written(pandas.DataFrame([[1, 2]], columns=["a", "a"]))


def test_arrow_rows():
    table = pyarrow.table(
        {
            "s": pyarrow.array(["é", None, "é"]).dictionary_encode(),
            "l": pyarrow.array([[{"a": 1}], None, []]),
            "v": pyarrow.array([[0.5, 1], [2, 3], [4, 5]], pyarrow.list_(pyarrow.float32(), 2)),
            "t": pyarrow.array([1, None, 0], pyarrow.timestamp("ns")),
            "d": pyarrow.array([decimal.Decimal("1.10"), None, None]),
        }
    )
    lines = [
        '{"s":"é","l":[{"a":1}],"v":[0.5,1.0],"t":"1970-01-01T00:00:00.000000001","d":1.10}',
        '{"s":null,"l":null,"v":[2.0,3.0],"t":null,"d":null}',
        '{"s":"é","l":[],"v":[4.0,5.0],"t":"1970-01-01T00:00:00","d":null}',
    ]
    for rows in table, table.to_batches()[0], table.to_reader(), polars.from_arrow(table), duckdb.from_arrow(table):
        assert written(rows) == lines
    assert written(table.slice(1)) == written(polars.from_arrow(table)[1:]) == lines[1:]
    assert written(table.select(["s", "d"]), sort_keys=True, ascii=True)[0] == r'{"d":1.10,"s":"\u00e9"}'


def test_arrow_rows_that_json_cannot_hold():
    table = pyarrow.table({"f": [1.0, float("nan")]})
    assert written(table, nan="null") == ['{"f":1.0}', '{"f":null}']
    with pytest.raises(jsonl.DataError, match='2:1: .* "f"'):
        written(table)
    with pytest.raises(TypeError, match='"b" has the type Binary'):
        written(pyarrow.table({"b": [b"\xff"]}))
    with pytest.raises(TypeError, match="collect"):
        written(polars.LazyFrame({"a": [1]}))


def test_frames_from_records_and_back():
    lines = ['{"n":9007199254740993,"x":1}', '{"n":null,"x":[true]}']
    with pytest.warns(jsonl.DataWarning, match='<bytes>:2:1: .* "x" is JSON text'):
        data = jsonl.read_arrow("\n".join(lines).encode())
    assert written(data) == lines
    assert data.to_pandas()["n"][0] == data.to_polars()["n"][0] == 2**53 + 1
    with pytest.raises(jsonl.DataError):
        jsonl.read_arrow(b'{"n":"a"}', pyarrow.schema({"n": pyarrow.int8()})).to_polars()


def test_loads():
    text = json.dumps({"a": [1.10, "é", 10**30]}, indent=2)
    assert all(jsonl.loads(form) == json.loads(text) for form in (text, text.encode(), bytearray(text.encode())))
    assert jsonl.loads("[1.10,[1e2,3]]", parse_float=lambda number: jsonl.loads(f'"{number}"')) == ["1.10", ["1e2", 3]]
    for bad, place in [('{\n "é": ,\n}', (2, 7)), ("", (1, 1)), ("1\n2", (2, 1)), ('"a\nb"', (1, 3))]:
        with pytest.raises(jsonl.DataError) as raised:
            jsonl.loads(bad)
        assert (raised.value.line, raised.value.column) == place
