import io
import json

import jsonl
import pyarrow as pa
import pytest
from common import run_python

BRACKETS = b'{"a":' + b"[" * 100_000 + b"]" * 100_000 + b"}\n"


@pytest.mark.parametrize(
    "call",
    [
        lambda data: list(jsonl.read(data)),
        lambda data: list(jsonl.read(data, threads=2)),
        lambda data: list(jsonl.read(data, query=".a")),
        lambda data: list(jsonl.PushParser().feed(data)),
        jsonl.read_arrow,
        lambda data: pa.table(jsonl.read_arrow(data, pa.schema({"a": pa.json_()}))),
    ],
)
def test_a_hundred_thousand_brackets_are_refused(call):
    with pytest.raises(ValueError, match=r":1:1029: error\[depth\]"):
        call(BRACKETS)


def test_a_hundred_thousand_brackets_are_in_the_reports():
    for report in [jsonl.validate(BRACKETS), jsonl.repair(BRACKETS, io.BytesIO())]:
        assert [error.kind for error in report.errors] == ["depth"]


@pytest.mark.parametrize(("depth", "options"), [(1024, {}), (100_000, {"max_depth": 100_000})])
def test_deep_records_work_on_a_small_stack(depth, options):
    code = """
        import io, json, sys, threading, jsonl, pyarrow
        depth, options = int(sys.argv[1]), json.loads(sys.argv[2])
        data = b'{"a":[' * (depth // 2) + b"7" + b"]}" * (depth // 2) + b"\\n"

        def levels(value, count=0):
            while isinstance(value, (dict, list)):
                value, count = value["a"][0], count + 2
            return count, value

        def work():
            records = [
                *jsonl.read(data, **options),
                *jsonl.read(data, threads=2, **options),
                *(row[""] for row in jsonl.read(data, fields=[""], **options)),
                *jsonl.PushParser(**options).feed(data),
            ]
            if depth == 1024:
                records += jsonl.read(data, query=".", threads=1)
                records += jsonl.read(data, query="[.] | map(.) | .[0]", threads=1)
                jsonl.write(out := io.BytesIO(), records)
                assert out.getvalue() == data * len(records)
            assert {levels(record) for record in records} == {(depth, 7)}
            assert jsonl.validate(data, **options).ok and jsonl.repair(data, io.BytesIO(), **options).ok
            tables.append(jsonl.read_arrow(data, **options))
            kept.append(records)

        tables, kept = [], []
        threading.stack_size(512 << 10)
        thread = threading.Thread(target=work)
        thread.start()
        thread.join()
        [value], above = pyarrow.table(tables[0]).to_pylist(), 0
        while not isinstance(value, str):
            value, above = value["a"] if isinstance(value, dict) else value[0], above + 1
        print(above + value.count("[") + value.count("{"))
    """
    assert run_python(code, depth, json.dumps(options)) == str(depth)


@pytest.fixture(scope="module")
def million_keys():
    return b"".join(b'{"k%d":1}\n' % n for n in range(1_000_000))


def test_a_million_distinct_keys_are_read(million_keys):
    assert all(f"k{n}" in record for n, record in enumerate(jsonl.read(million_keys)))


def test_a_million_columns_are_refused_with_a_way_out(million_keys):
    with pytest.raises(ValueError, match="too many distinct keys.*fields"):
        jsonl.read_arrow(million_keys)
    assert pa.table(jsonl.read_arrow(million_keys, fields=["k7"]))["k7"].null_count == 999_999


def test_a_table_of_almost_nothing_but_nulls_is_refused(million_keys):
    with pytest.raises(ValueError, match="nearly all null"):
        jsonl.read_arrow(million_keys, byte_range=(0, 300_000))


def test_a_million_distinct_keys_further_down_are_json_text(million_keys):
    found = pa.table(jsonl.read_arrow(million_keys, fields=[""])).column(0)
    assert (len(found), found[-1].as_py()) == (1_000_000, '{"k999999":1}')


def test_a_nul_in_a_column_name_is_refused():
    with pytest.raises(ValueError, match="NUL"):
        jsonl.read_arrow(rb'{"a\u0000b":1}')
