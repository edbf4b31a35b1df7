import io

import jsonl
import pytest

RECORDS = b'{"k":"b","n":1}\n{"n":2, "k":"a"}\n{"k":"b","n":4}\n'
NUMBERS = b"1\n3\n2\n"


@pytest.mark.parametrize(
    ("job", "source", "arguments", "expected"),
    [
        (jsonl.normalize, b" [ 1 ]\r\n", {}, "[ 1 ]"),
        (jsonl.fmt, '{"b":"é", "a":2}'.encode(), {"sort_keys": True, "ascii": True}, r'{"a":2,"b":"\u00e9"}'),
        (
            jsonl.query,
            RECORDS,
            {"filter": "select(.n > $v.n).k", "variables": {"v": {"n": 1}}, "raw_output": True},
            "a b",
        ),
        (jsonl.query, NUMBERS, {"filter": "add", "slurp": True}, "6"),
        (jsonl.to_json, b"1", {"sequence": True}, "\x1e1"),
        (jsonl.from_json, b'{"a":[1,\n2]}', {"at": "/a"}, "1 2"),
        (jsonl.to_csv, RECORDS, {"columns": ["n", "k"], "delimiter": ";"}, "n;k 1;b 2;a 4;b"),
        (
            jsonl.from_csv,
            b"a.b;z\n1,5;7",
            {"decimal_comma": True, "unflatten": True, "types": {"z": "string"}},
            '{"a":{"b":1.5},"z":"7"}',
        ),
        (
            jsonl.group,
            RECORDS,
            {"by": ".k", "of": ".n", "agg": "sum", "where": ".n > 0", "top": 1},
            '{"k":"b","count":2,"n_sum":5}',
        ),
        (jsonl.sort, [NUMBERS, io.StringIO("0")], {"reverse": True, "memory": 1}, "3 2 1 0"),
        (
            jsonl.join,
            RECORDS,
            {"other": b'{"id":"a","x":0}', "on": ".k", "other_on": ".id"},
            '{"n":2,"k":"a","id":"a","x":0}',
        ),
        (jsonl.head, NUMBERS, {"records": 1}, "1"),
        (jsonl.tail, NUMBERS, {"records": 1}, "2"),
        (jsonl.slice, NUMBERS, {"first": 2, "last": 2}, "3"),
        (jsonl.sample, NUMBERS, {"fraction": 1.0}, "1 3 2"),
    ],
)
def test_a_job_takes_its_options(job, source, arguments, expected):
    out = io.StringIO()
    assert job(source, out, **arguments).ok
    assert out.getvalue().replace('2, "k"', '2,"k"').rstrip("\n").replace("\n", " ") == expected


def test_the_jobs_that_return_a_value(tmp_path):
    assert jsonl.count(RECORDS) == 3
    assert jsonl.stats(RECORDS)[1]["types"]["string"]["values"][0] == {"value": "b", "count": 2, "first_line": 1}
    assert jsonl.infer_schema(RECORDS, enums=True)["properties"]["k"]["enum"] == ["b", "a"]
    assert jsonl.split(RECORDS, tmp_path / "p-", by=".k") == [str(tmp_path / f"p-{key}.jsonl") for key in "ba"]


def test_a_seed_repeats_a_shuffle():
    outs = [io.BytesIO(), io.BytesIO()]
    for out in outs:
        jsonl.shuffle(b"".join(b"%d\n" % number for number in range(50)), out, seed=7)
    numbers = list(jsonl.read(outs[0].getvalue()))
    assert outs[0].getvalue() == outs[1].getvalue() and numbers != sorted(numbers) == list(range(50))


def test_parquet_both_ways(tmp_path):
    jsonl.to_parquet(b'{"a":1}\n{"b":2}', tmp_path / "p.parquet", compression="snappy", row_group_size=1)
    jsonl.from_parquet(tmp_path / "p.parquet", tmp_path / "back.jsonl.gz", drop_nulls=True)
    assert list(jsonl.read(tmp_path / "back.jsonl.gz")) == [{"a": 1}, {"b": 2}]


def test_what_is_dropped_is_warned_of_counted_and_kept():
    duplicates = io.StringIO()
    with pytest.warns(jsonl.DataWarning, match="dropped"):
        report = jsonl.dedup(RECORDS, io.BytesIO(), by=".k", keep="last", duplicates=duplicates)
    assert (report.dropped, duplicates.getvalue()) == (1, '{"k":"b","n":1}\n')


def test_bad_lines_and_bad_usage(tmp_path):
    (tmp_path / "f").write_text("2\nx\n1\n")
    with pytest.raises(jsonl.DataError, match="f:2:1"):
        jsonl.sort(tmp_path / "f", tmp_path / "f")
    with pytest.raises(ValueError, match="both an input and the rejects"):
        jsonl.sort(tmp_path / "f", tmp_path / "o", rejects=tmp_path / "f")
    report = jsonl.sort(tmp_path / "f", tmp_path / "f", rejects=tmp_path / "r")
    assert ((tmp_path / "f").read_text(), (tmp_path / "r").read_text(), report.errors[0].line) == ("1\n2\n", "x\n", 2)
    with pytest.raises(ValueError, match="middle"):
        jsonl.dedup(b"", io.BytesIO(), keep="middle")
    with pytest.raises(TypeError, match="seed"):
        jsonl.shuffle(b"", io.BytesIO(), seed="7")
    with pytest.raises(TypeError, match="typo"):
        jsonl.sort(b"", io.BytesIO(), typo=1)
