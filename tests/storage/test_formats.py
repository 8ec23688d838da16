"""An index of every format version opens whole, and takes updates."""

import json
import shutil
from pathlib import Path

import pytest

from lsi import Index
from lsi.storage.catalog import FORMAT_VERSION
from tests.support import docs, ids, sample, value_error


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_an_old_index(version, tmp_path):
    fixture = Path(__file__).parent / "formats" / f"v{version}"
    expected = json.loads((fixture / "expected.json").read_text())
    index = Index.open(shutil.copytree(fixture / "index", tmp_path / "index"))
    assert (index.check(), index.ids(), index.info().pending) == ([], expected["ids"], 9)
    assert index.factors.s.tolist() == expected["s"]
    for query, ranking in expected["lsi"].items():
        assert dict(index.rank([query], 3, "lsi")[0]) == pytest.approx(dict(ranking), abs=1e-5)
    [passage] = index.search("myopia id:/tmp/lsi-fixture/book.txt")
    assert (passage.line, passage.stale) == (9, "gone")

    assert index.add(sample()[1:]).unchanged == 23
    assert "add columns" in index.add(docs("a quokka with a cloudy lens")).steps
    assert ids(index.search("quokka", 1)) == ["d0"]
    assert (index.check(), value_error(index) < 0.01) == ([], True)
