import datetime
import io
import itertools
from decimal import Decimal

import duckdb
import jsonl
import polars as pl
import pyarrow as pa
import pytest
from common import lines
from hypothesis import given
from hypothesis import strategies as st
from test_arrow_inferred import table

COUNTS = pa.schema({"n": pa.int64()})
MISFIT = '{"n":1}\n{"é":0,"n":"2"}\n{"n":3}\n'.encode()
NOON = datetime.datetime(2024, 2, 29, 12)


@pytest.mark.parametrize(
    ("kind", "fitting", "misfits"),
    [
        (pa.null(), {}, ["0"]),
        (pa.bool_(), {"true": True, "false": False}, ["1", '"true"']),
        (pa.int8(), {"-128": -128, "127": 127, "1.0": 1, "1e2": 100, "-0.0": 0}, ["128", "-129", "0.5", "1e99", '"1"']),
        (pa.uint16(), {"65535": 65535}, ["-1", "65536"]),
        (pa.int64(), {"-9223372036854775808": -(2**63), "120e-1": 12}, ["9223372036854775808", "1e-9999999999"]),
        (pa.uint64(), {"18446744073709551615": 2**64 - 1}, ["18446744073709551616", "-1"]),
        (pa.float32(), {"0.5": 0.5, "16777216": 2.0**24, "0": 0.0}, ["16777217", "1e39", "1e-60"]),
        (pa.float64(), {"0.1": 0.1, "3": 3.0, "1e300": 1e300}, ["9007199254740993", "1e400", "1e-400", "true"]),
        (pa.decimal128(5, 2), {"-999.99": Decimal("-999.99"), "1.500": Decimal("1.5")}, ["1000", "0.001"]),
        (pa.string(), {'"a\\n"': "a\n"}, ["1", "[]"]),
        (pa.large_string(), {'"é"': "é"}, ["{}"]),
        (pa.string_view(), {'"short"': "short", '"longer than twelve"': "longer than twelve"}, ["1"]),
        (pa.json_(), {'"a"': '"a"', "[1.10]": "[1.10]"}, []),
        (pa.date32(), {'"2024-02-29"': NOON.date()}, ['"2023-02-29"', '"2024-00-01"', '"2024-2-9"', "1"]),
        (
            pa.timestamp("ms"),
            {'"2024-02-29T13:30:00+01:30"': NOON, '"2024-02-29 12:00:00.000000"': NOON, "1709208000000": NOON},
            ['"2024-02-29T12:00:00.0001Z"', '"2024-02-29T24:00:00Z"', '"2024-02-29T12:00:00.é"', '"noon"'],
        ),
        (pa.timestamp("ns"), {}, ['"2500-01-01T00:00:00Z"']),
        (pa.list_(pa.int32()), {"[1,null]": [1, None], "[]": []}, ['[1,2,"x"]', "1"]),
        (pa.large_list(pa.string()), {'["a"]': ["a"]}, ['["b",1]']),
        (pa.list_(pa.float32(), 2), {"[1,2]": [1.0, 2.0]}, ["[1]", "[1,2,3]", '[1,"x"]']),
        (pa.map_(pa.string(), pa.int8()), {'{"a":"x","b":null,"a":1}': [("a", 1), ("b", None)]}, ['{"a":1,"b":[]}']),
        (
            pa.list_(pa.struct([("s", pa.string()), pa.field("r", pa.int8(), nullable=False)])),
            {'[{"r":1,"other":0},null,{"r":null,"r":2}]': [{"s": None, "r": 1}, None, {"s": None, "r": 2}]},
            ['[{"s":"a","r":1},{"s":"b"}]', '[{"r":null}]'],
        ),
    ],
    ids=lambda value: str(value) if isinstance(value, pa.DataType) else "",
)
def test_a_value_fits_exactly_or_leaves_no_trace(kind, fitting, misfits, chunking):
    schema, seen = pa.schema({"before": pa.string(), "v": kind}), []
    texts = [*fitting, "null", *misfits, *fitting]
    data = "".join(f'{{"before":"{n}","v":{text}}}\n' for n, text in enumerate(texts)).encode()
    found = table(data, schema, on_error=seen.append, **chunking)
    assert found.schema == schema
    assert found["v"].to_pylist() == [*fitting.values(), None, *fitting.values()]
    assert found["before"].to_pylist() == [str(n) for n, text in enumerate(texts) if text not in misfits]
    assert [(texts[error.line - 1], error.kind) for error in seen] == [(text, "type") for text in misfits]


zones = st.integers(-1439, 1439).map(lambda minutes: datetime.timezone(datetime.timedelta(minutes=minutes)))


@given(st.datetimes(timezones=zones))
def test_times_are_those_of_the_standard_library(moment):
    found = table(lines([{"t": moment.isoformat()}]), pa.schema({"t": pa.timestamp("us", "UTC")}))
    since = moment - datetime.datetime(1970, 1, 1, tzinfo=datetime.timezone.utc)
    assert found["t"][0].value == since // datetime.timedelta(microseconds=1)


def test_a_misfit_stops_the_stream_after_the_rows_before_it(chunking):
    data, seen = jsonl.read_arrow(MISFIT, COUNTS, **chunking), []
    with pytest.raises(ValueError, match=r"<bytes>:2:12: error\[type\]: column n: a string does not fit Int64"):
        for batch in pa.RecordBatchReader.from_stream(data):
            seen += batch["n"].to_pylist()
    assert (seen, type(data.error), data.error.offset) == ([1], jsonl.DataError, 20)


def test_other_keys_are_left_out_or_refused():
    assert table(b'{"n":1,"x":2}', COUNTS).to_pylist() == [{"n": 1}]
    with pytest.raises(ValueError, match="column x: the schema has no such column"):
        table(b'{"n":1,"x":2}', COUNTS, other_keys="refuse")


def test_fields_choose_among_the_columns():
    schema = pa.schema({"a": pa.bool_(), "/b/0": pa.int8()}, metadata={"kept": "yes"})
    found = table(b'{"a":"misfit","b":[4]}', schema, ["/b/0"])
    assert (found.to_pylist(), found.schema.metadata) == ([{"/b/0": 4}], {b"kept": b"yes"})


def test_an_endless_input_is_read_only_as_far_as_it_is_asked_for():
    class Endless:
        reads = 0

        def read(self, size):
            self.reads += 1
            return b'{"n":1}\n'

    data = jsonl.read_arrow(source := Endless(), COUNTS)
    assert len(list(itertools.islice(pa.RecordBatchReader.from_stream(data), 5))) == 5
    assert source.reads < 10
    with pytest.raises(ValueError, match="read already"):
        pa.table(data)


@pytest.mark.parametrize("wrap", [bytes, io.BytesIO])
def test_callables_work_under_polars_and_duckdb(wrap):
    seen = []
    options = {"on_error": seen.append, "chunk_size": 100}
    frame = pl.DataFrame(jsonl.read_arrow(wrap(MISFIT * 100), pl.Schema({"n": pl.Int64, "s": pl.String}), **options))
    counts = jsonl.read_arrow(wrap(MISFIT * 100), COUNTS, **options)
    assert (frame["n"].sum(), duckdb.sql("select sum(n) from counts").fetchall()) == (400, [(400,)])
    assert (len(seen), counts.skipped) == (200, 100)


@pytest.mark.parametrize(
    ("schema", "fields", "words"),
    [
        (pa.schema({"b": pa.binary()}), None, "cannot be read as Binary"),
        (pa.schema([("a", pa.int8()), ("a", pa.int8())]), None, "two columns"),
        (pa.int8(), None, "must be a struct"),
        (COUNTS, ["m"], "no column"),
        ({"n": int}, None, "__arrow_c_schema__"),
    ],
)
def test_a_schema_that_cannot_work_is_refused_at_once(schema, fields, words):
    with pytest.raises((ValueError, TypeError), match=words):
        jsonl.read_arrow(b"", schema, fields)


@pytest.mark.parametrize("collect", [pl.DataFrame, pa.table])
def test_a_consumer_may_release_the_gil_within_a_call_of_ours(collect):
    def lengths():
        yield len(collect(jsonl.read_arrow(io.BytesIO(MISFIT), COUNTS, on_error=lambda error: None)))

    out = io.BytesIO()
    jsonl.write(out, lengths())
    assert out.getvalue() == b"2\n"
