import jsonl
import pytest
from common import exact, lines, values
from hypothesis import given
from hypothesis import strategies as st


@given(st.lists(values, max_size=5), st.integers(1, 40))
def test_any_split_gives_the_same_records(records, size):
    data, parser = memoryview(lines(records, ensure_ascii=False)[:-1]), jsonl.PushParser()
    found = [record for at in range(0, len(data), size) for record in parser.feed(data[at : at + size])]
    assert exact([*found, *parser.finish()]) == exact(records)


def test_a_bad_line_loses_no_record_around_it():
    parser, seen = jsonl.PushParser(), []
    with pytest.raises(jsonl.DataError) as caught:
        seen.extend(parser.feed(b"1\n[2,]\n3\n4"))
    assert (seen, caught.value.line, caught.value.kind) == ([1], 2, "trailing-comma")
    assert list(parser.finish()) == [3, 4]


def test_an_endless_line_and_a_cut_end_are_bad_lines():
    kinds = []
    parser = jsonl.PushParser(on_error=lambda error: kinds.append(error.kind), max_record_size=100)
    found = [record for piece in [b"9" * 100_000] * 20 + [b'\n1\n{"a":'] for record in parser.feed(piece)]
    assert ([*found, *parser.finish()], kinds, parser.skipped) == ([1], ["record-size", "truncated"], 2)
