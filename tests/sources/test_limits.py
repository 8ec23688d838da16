import gzip
import io
import tracemalloc
import zipfile

import pytest

from lsi.sources import limits, read_sources


def test_a_huge_text_is_refused_unread(tmp_path):
    with (tmp_path / "a.txt").open("wb") as file:
        file.write(b"lens\n" * 20_000)
        file.truncate(limits.TEXT_SIZE + 1)
    tracemalloc.start()
    [skipped] = read_sources([tmp_path])
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert "limit of 256 MB" in skipped.reason
    assert peak < 10 * limits.MB


def test_records_are_streamed_whatever_their_size(read, monkeypatch):
    monkeypatch.setattr(limits, "TEXT_SIZE", 100)
    assert len(read("a.jsonl", '{"text": "lens"}\n' * 50)) == 50
    assert len(read("a.csv", "text\n" + "lens\n" * 50)) == 50
    assert "over the limit" in read("-", "lens " * 50)[0].reason


def test_an_endless_line_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "LINE_LENGTH", limits.MB)
    first, skipped = read("a.jsonl", '{"text": "lens"}\n' + "a" * 2 * limits.MB)
    assert first.text == "lens"
    assert skipped.reason.startswith("line 2 is over the limit of 1 MB")


def test_a_gzip_file_that_unpacks_too_far(read):
    [skipped] = read("a.txt.gz", gzip.compress(b"a" * limits.MB) * 2000)
    assert "250 times its size" in skipped.reason


@pytest.mark.parametrize("name", ["a.docx", "a.xlsx"])
def test_an_office_file_that_unpacks_too_far(read, name):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/document.xml", bytes(limits.EXPANSION_ALLOWANCE + 1))
    [skipped] = read(name, data.getvalue())
    assert "250 times its size" in skipped.reason


@pytest.mark.parametrize(("name", "opener"), [("a.json", "["), ("a.html", "<div>")])
def test_deep_nesting_is_refused(read, name, opener):
    [skipped] = read(name, opener * 200_000)
    assert "nested over" in skipped.reason


@pytest.mark.long
@pytest.mark.parametrize("name", ["a.md", "a.rst", "a.html", "a.csv", "-"])
def test_runs_of_markup_take_no_quadratic_time(read, name):
    """If they did, runs of this length would take hours."""
    for run in (" ", "\n", "-", "[", "`", "*a ", ":a", '"', "<a", "<!--", "a", ".. "):
        assert read(name, "# x" * (name == "a.md") + run * 500_000)
