import doctest
import shutil
from pathlib import Path

import pytest

ROOT = next(folder for folder in Path(__file__).resolve().parents if (folder / "docs").is_dir())


@pytest.mark.parametrize("page", ["python.md", "distributed.md"])
def test_the_examples_of_the_manual(page, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "samples", tmp_path / "samples"))
    result = doctest.testfile(str(ROOT / "docs" / page), False, optionflags=doctest.ELLIPSIS, encoding="utf-8")
    assert (result.failed, result.attempted > 0) == (0, True)
