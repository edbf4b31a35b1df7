import jsonl
import jsonl.dask
import pyarrow
import pytest

SCHEMA = {"properties": {"id": {"type": "integer", "maximum": 2**70}, "at": {"format": "date"}}}
LINES = b'{"id":1,"at":"soon"}\n{"id":"x"}\n{"id":1180591620717411303425}\n'


@pytest.mark.parametrize("options", [{}, {"threads": 2}, {"fields": ["id", "at"]}, {"query": "."}])
def test_a_misfit_is_a_bad_line(options):
    errors = []
    assert list(jsonl.read(LINES, json_schema=SCHEMA, on_error=errors.append, **options)) == [{"id": 1, "at": "soon"}]
    assert [(error.kind, error.line, error.column) for error in errors] == [("schema", 2, 7), ("schema", 3, 7)]


def test_every_reader_takes_a_path_or_a_dict(tmp_path):
    jsonl.write(tmp_path / "schema.json", [SCHEMA])
    (tmp_path / "data").write_bytes(LINES)
    for schema in SCHEMA, tmp_path / "schema.json", str(tmp_path / "schema.json"):
        assert jsonl.validate(LINES, json_schema=schema).invalid == 2
        assert jsonl.validate(LINES, json_schema=schema, check_formats=True).invalid == 3
        assert pyarrow.table(jsonl.read_arrow(LINES, json_schema=schema, on_error="skip"))["id"].to_pylist() == [1]
        assert jsonl.dask.validate(tmp_path / "data", blocksize=20, json_schema=schema).invalid == 2


def test_a_wrong_schema_is_refused_at_once(tmp_path):
    with pytest.raises(ValueError, match='/type: expected .* found "strng"'):
        jsonl.read(LINES, json_schema={"type": "strng"})
    with pytest.raises(FileNotFoundError):
        jsonl.read(LINES, json_schema=tmp_path / "absent")
    with pytest.raises(TypeError, match="json_schema"):
        jsonl.read(LINES, json_schema=[])
