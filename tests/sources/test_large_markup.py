"""Markup whose tree could fill the memory is refused, or parsed under limits."""

import pytest

from lsi.sources import limits
from tests.sources.samples import saved, word


@pytest.mark.parametrize("name", ["a.html", "a.xml", "a.docx"])
def test_another_process_reads_the_same(read_all, monkeypatch, name):
    content = saved(word("lens")) if name == "a.docx" else "<body><h1>Optics</h1>lens</body>"
    here = read_all(name, content)
    assert "lens" in here[0].text
    monkeypatch.setattr(limits, "MARKUP_IN_PROCESS", 0)
    assert read_all(name, content) == here


@pytest.mark.long
@pytest.mark.parametrize("name", ["a.html", "a.xml"])
def test_a_tree_beyond_the_limit(read, monkeypatch, name):
    monkeypatch.setattr(limits, "PARSER_MEMORY", 32 * limits.MB)
    [skipped] = read(name, f"<body>{'<br/>a' * 1_000_000}</body>")
    assert "memory" in skipped.reason


@pytest.mark.parametrize("name", ["b", "a"])
def test_attributes_that_would_be_copied_into_every_paragraph(read, name):
    attributes = " ".join(f"a{number}='>'" for number in range(2000))
    [skipped] = read("a.html", f"<p><{name} {attributes}></p>" + "<p>x</p>" * 10_000)
    assert "left open" in skipped.reason
