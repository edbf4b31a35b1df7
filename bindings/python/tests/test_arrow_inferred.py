import gzip
import io
import json

import duckdb
import jsonl
import polars as pl
import pyarrow as pa
import pytest
from common import lines, run_python, scalars
from hypothesis import given
from hypothesis import strategies as st

JSON = "JSON text"
RECORDS = [{"id": n, "user": {"name": f"Zoë {n}"}, "tags": ["a"] * (n % 3), "ms": n / 2} for n in range(100)]

keys = st.sampled_from(["a", "b", "é\n", ""])
nested = st.recursive(scalars, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner), max_leaves=6)
tables = st.lists(st.dictionaries(keys, nested), max_size=6)


def table(source, *arguments, **options):
    found = pa.table(jsonl.read_arrow(source, *arguments, **options))
    found.validate(full=True)
    return found


def restored(value, field):
    """What Arrow holds, with JSON text decoded."""
    if value is None:
        return None
    if field.metadata:
        return json.loads(value)
    if pa.types.is_struct(field.type):
        return {child.name: restored(value[child.name], child) for child in field.type}
    return [restored(item, field.type.value_field) for item in value] if pa.types.is_list(field.type) else value


def without_nulls(value):
    """Arrow cannot tell an absent key from a null. A boolean is kept apart from the number that it equals."""
    if isinstance(value, dict):
        return {key: without_nulls(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [without_nulls(item) for item in value]
    return (value,) if isinstance(value, bool) else value


@given(tables, st.integers(1, 3), st.integers(1, 100))
def test_nothing_is_lost_however_the_input_is_cut(records, threads, chunk_size):
    found = table(lines(records), threads=threads, chunk_size=chunk_size)
    row = pa.field("", pa.struct(found.schema))
    assert without_nulls([restored(values, row) for values in found.to_pylist()]) == without_nulls(records)
    assert found.equals(table(lines(records)), check_metadata=True)
    assert found.equals(table(lines(records), max_held=0, chunk_size=chunk_size), check_metadata=True)
    assert found.equals(table(lines(records), found.schema, other_keys="refuse"), check_metadata=True)


@given(tables, tables)
def test_the_examples_of_parts_lead_to_the_schema_of_the_whole(first, second):
    inputs = [jsonl._input.open_input(lines(part), jsonl._input.Settings()) for part in [first, second]]
    examples = b"".join(jsonl._native.survey(opened, None, "stop") for opened in inputs)
    assert table(examples).schema.equals(table(lines(first + second)).schema, check_metadata=True)


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["null"], pa.null()),
        (["true", "null"], pa.bool_()),
        (['"2026-05-04"', '"1"'], pa.string()),
        (["-9223372036854775808", "9223372036854775807"], pa.int64()),
        (["0", "18446744073709551615"], pa.uint64()),
        (["1", "2.5", "1e3", "9007199254740992", "9223372036854775808"], pa.float64()),
        (["[]", "[1]", "[null,0.5]"], pa.list_(pa.float64())),
        (["{}", '{"x":null}', '{"x":[]}'], pa.struct({"x": pa.list_(pa.null())})),
        (["9007199254740993", "0.5"], JSON),
        (["-1", "9223372036854775808"], JSON),
        (["18446744073709551616"], JSON),
        (["1e400", "1.0"], JSON),
        (["1e-400"], JSON),
        (["1.10", '"1"'], JSON),
        (["true", "1"], JSON),
        (["[1]", '{"x": 1}'], JSON),
        (["{}"], JSON),
        (['{"\\u0000":1}'], JSON),
    ],
)
def test_a_column_has_the_type_that_holds_all_its_values(texts, expected, chunking):
    found = table("".join(f'{{"v":{text}}}\n' for text in texts).encode(), **chunking)
    if expected is JSON:
        assert (found["v"].to_pylist(), found.field("v").metadata) == (texts, {b"jsonl:type": b"json"})
    else:
        assert found["v"].type == expected


def test_a_late_key_becomes_a_column(chunking):
    found = table(b'{"a":1}\n' * 500 + b'{"late":{"x":2},"a":3}', **chunking)
    assert found.to_pylist() == [{"a": 1, "late": None}] * 500 + [{"a": 3, "late": {"x": 2}}]


def test_only_the_last_of_a_repeated_key_counts(chunking):
    data = rb'{"a":"x","s":{"gone":1},"\u0061":1,"s":{"k":[0],"k":true}}' + b'\n{"a":2,"a":null}'
    assert table(data, **chunking).to_pylist() == [{"a": 1, "s": {"k": True}}, {"a": None, "s": None}]


def test_fields_choose_and_flatten(chunking):
    found = table(lines(RECORDS[:1]), fields=["/user/name", "absent", "id"], **chunking)
    assert list(found.to_pylist()[0].items()) == [("/user/name", "Zoë 0"), ("absent", None), ("id", 0)]


def test_a_record_that_is_no_object_is_a_bad_line_or_a_column():
    with pytest.raises(jsonl.DataError, match=r":2:1: error\[not-object\]"):
        jsonl.read_arrow(b"{}\n[1]")
    assert table(b"[1]\n[2,3]", fields=[""]).column(0).to_pylist() == [[1], [2, 3]]


@pytest.mark.parametrize(
    "wrap", [bytes, io.BytesIO, gzip.compress, lambda data: io.BytesIO(data.decode().encode("utf-16"))]
)
@pytest.mark.parametrize("max_held", [0, 1 << 20])
def test_a_bad_line_is_told_of_once_and_the_table_can_be_read_again(wrap, max_held, chunking):
    chunking = {**chunking, "max_held": max_held}
    seen = []
    data = jsonl.read_arrow(wrap('{"a":"é"}\n{"b":1,}\n7\n{"a":"z"}'.encode()), on_error=seen.append, **chunking)
    assert pa.table(data).to_pylist() == pa.table(data).to_pylist() == [{"a": "é"}, {"a": "z"}]
    assert ([error.line for error in seen], data.skipped) == ([2, 3], 2)


def test_a_stream_in_a_code_page_is_decoded_once():
    assert table(io.BytesIO(b'{"a":"\xe9"}'), encoding="latin1", max_held=0).to_pylist() == [{"a": "é"}]


@pytest.mark.parametrize("wrap", [bytes, io.BytesIO])
def test_empty_inputs_and_empty_records(wrap):
    assert table(wrap(b"")).shape == (0, 0)
    assert table(wrap(b"{}\n{}")).shape == (2, 0)


def test_a_file_may_grow_between_the_passes_but_not_change(file_of, chunking):
    data = jsonl.read_arrow(file_of(b'{"a":1}\n{"a":2}\n'), max_held=0, **chunking)
    file_of(b'{"a":1}\n{"a":2}\n{"b":3}\n{"c')
    assert pa.table(data).to_pylist() == [{"a": 1}, {"a": 2}]
    for changed in [b'{"a":1}\n', b'{"a":1}\n{"b":2}\n']:
        file_of(changed)
        with pytest.raises(OSError, match="has changed"):
            pa.table(data)


def test_a_table_that_fits_is_widened_without_a_second_pass(file_of):
    records = [
        {"n": 1, "s": {"l": []}},
        {"s": {"l": [2], "u": 3}},
        {"s": {"u": 2**63, "l": [0.5]}, "n": 0.5},
        {"z": ""},
    ]
    path = file_of(lines(records))
    held, too_large = (jsonl.read_arrow(path, chunk_size=1, max_held=size) for size in [1 << 20, 2000])
    path.unlink()
    assert pa.table(held).equals(table(lines(records)))
    with pytest.raises(OSError, match="No such file"):
        pa.table(too_large)


def test_polars_and_duckdb_take_it():
    events = jsonl.read_arrow(lines(RECORDS), chunk_size=1000)
    assert pl.DataFrame(events).to_dicts() == RECORDS
    assert duckdb.sql("select sum(id), max(user.name) from events").fetchall() == [(4950, "Zoë 99")]


def test_no_arrow_library_is_needed():
    code = """
        import sys, jsonl
        jsonl.read_arrow(b'{"a":1}').__arrow_c_stream__()
        print({"pyarrow", "polars", "numpy", "dask", "typing_extensions"} & set(sys.modules))
    """
    assert run_python(code) == "set()"


def test_rare_keys_are_maps_on_request():
    lines = b"".join(b'{"id":1,"m":{"k%d":%d}}\n' % (number % 1000, number) for number in range(14000))
    table = pa.table(jsonl.read_arrow(lines, maps=True))
    table.validate(full=True)
    assert table.nbytes < 2 * len(lines) and table["m"][1001].as_py() == [("k1", 1001)]
