import json
import subprocess
import sys
import textwrap

from hypothesis import strategies as st

scalars = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text()
values = st.recursive(
    scalars, lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(), inner, max_size=4)
)


def lines(records, **options):
    return "".join(json.dumps(record, **options) + "\n" for record in records).encode()


def exact(value):
    """Tells 1 from 1.0 and True, 0.0 from -0.0, and one order of keys from another."""
    return json.dumps(value)


def start_python(code, *arguments, **options):
    command = [sys.executable, "-c", textwrap.dedent(code), *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)


def run_python(code, *arguments):
    """The output of a script in a process of its own, which must succeed."""
    with start_python(code, *arguments) as process:
        try:
            output = process.communicate(timeout=120)[0]
        finally:
            process.kill()
    assert process.returncode == 0
    return output.strip()
