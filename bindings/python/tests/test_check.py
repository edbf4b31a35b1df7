import gzip
import io
import pickle

import jsonl
import pytest

DAMAGED = b"{'a': True}\n\n[1,2,]\n{\"ok\":1}\nwhat is this\n"


def test_validate_reports_every_bad_line(chunking):
    report = jsonl.validate(DAMAGED, **chunking)
    assert (str(report), report.ok, report.lines, report.warned) == ("4 records, 3 invalid", False, 5, 1)
    assert [error.line for error in report.errors] == [1, 3, 5]
    assert [(warning.line, warning.kind) for warning in report.warnings] == [(2, "blank-line")]
    assert pickle.loads(pickle.dumps(report)) == report
    assert jsonl.validate(b"1\n").ok


def test_the_lists_are_bounded_and_the_counts_are_not():
    report = jsonl.validate(b"x\n\n" * 50_000, max_listed=3)
    assert (report.invalid, report.warned, len(report.errors), len(report.warnings)) == (50_000, 50_000, 3, 3)


def test_a_damaged_stream_is_in_the_report():
    assert [error.kind for error in jsonl.validate(gzip.compress(b"1\n")[:-1]).errors] == ["compression"]


def test_repair_reports_each_change_and_keeps_the_rest(chunking):
    report = jsonl.repair(DAMAGED, out := io.BytesIO(), rejects=(rejects := io.BytesIO()), **chunking)
    assert list(jsonl.read(out.getvalue(), strict=True)) == [{"a": True}, [1, 2], {"ok": 1}]
    assert ([error.line for error in report.errors], rejects.getvalue()) == ([5], b"what is this\n")
    assert {1, 3} <= {warning.line for warning in report.warnings}


def test_a_truncated_record_is_closed_only_when_asked():
    assert not jsonl.repair(b'{"a":[1,2', io.BytesIO()).ok
    assert jsonl.repair(b'{"a":[1,"b', out := io.BytesIO(), close_truncated=True).ok
    assert list(jsonl.read(out.getvalue())) == [{"a": [1, "b"]}]


def test_a_repair_in_place_never_drops_the_only_copy_of_a_line(file_of, tmp_path):
    path = file_of(DAMAGED)
    with pytest.raises(ValueError, match="option `rejects`"):
        jsonl.repair(path, path)
    with pytest.raises(ValueError, match="cannot be both"):
        jsonl.repair(path, path, rejects=path)
    assert path.read_bytes() == DAMAGED
    assert jsonl.repair(path, path, rejects=tmp_path / "rejects").invalid == 1
    assert jsonl.validate(path).ok
