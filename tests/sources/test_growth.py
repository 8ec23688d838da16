"""Work grows in step with the input. No clock is read: lines are counted, or the input is huge."""

import os
import sys

import pytest

from lsi.sources import limits
from lsi.sources.formats import smart, trec
from lsi.sources.formats.html.nesting import without_long_menus
from lsi.sources.walking.globs import Globs
from tests.sources.grammars import GRAMMARS, archive
from tests.sources.packages import link, root, sheet


def lines_run(function, *arguments):
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    former = sys.gettrace()
    sys.settrace(trace)
    try:
        function(*arguments)
    finally:
        sys.settrace(former)
    return count


def assert_linear(function, make, size):
    """Four times the input may take some four times the lines, where a square would take 16."""
    function(make(1))  # For what is imported or compiled only once.
    assert lines_run(function, make(4 * size)) < 6 * lines_run(function, make(size))


def numbered(template, count):
    return "".join(template.replace("#", str(number)) for number in range(count))


def sheets_that_share_a_part(count):
    parts = sheet("<row><c><v>1</v></c></row>" * count)
    listed = numbered('<sheet name="#" r:id="#"/>', count)
    parts["xl/workbook.xml"] = root("workbook", f"<sheets>{listed}</sheets>")
    links = numbered(link("worksheet", "a.xml", "#"), count)
    parts["xl/_rels/workbook.xml.rels"] = root("Relationships", links)
    return archive(parts)("")


FILES = {
    "open quotes.csv": lambda n: "id,text\n" + numbered('#,a","lens\n', n),
    "new keys.jsonl": lambda n: numbered('{"text": "lens", "key #": 1}\n', n),
    "open brackets.md": lambda n: f"---\na: {'[' * 2 * n}\n---\nlens",
    "empty tags.html": lambda n: "<div/>" * n + "lens",
    "raw headers.eml": lambda n: "To: é\n" * n + "\nlens",
    "parts.eml": lambda n: GRAMMARS["mail body"].wrap("\nlens\n--a\n" * n),
    "shared part.xlsx": sheets_that_share_a_part,
}


@pytest.mark.parametrize("name", FILES)
def test_files_that_repeat_themselves(read, name):
    assert_linear(lambda content: read(name, content), FILES[name], size=50)


@pytest.mark.long
@pytest.mark.parametrize("kind", GRAMMARS)
def test_a_run_of_any_fragment(read, kind):
    name, wrap, fragments = GRAMMARS[kind]
    for fragment in (each for each in fragments if len(each) < 100):
        assert_linear(lambda n, run=fragment: read(name, wrap(run * n)), int, size=50)


# A regular expression runs no lines. At these sizes, a cost that is not linear would take hours.


@pytest.mark.parametrize("opener", ["<!--", "<DOCID>", "<TITLE>"])
def test_trec_elements_that_never_close(read, opener):
    padded = opener + "lens " * 4
    [document] = read("a.trec", f"<DOC><DOCNO>1</DOCNO>{padded * 100_000}<HL>Eyes</HL></DOC>")
    assert document.title == "Eyes"


def test_what_only_starts_like_a_test_collection():
    assert not smart.recognises(".I 1" + "\n" * 1_000_000)
    assert not trec.recognises("<DOC>" * 300_000)


@pytest.mark.parametrize(
    ("pattern", "path"),
    [
        ("*a" * 30 + "b", "a" * 200),
        ("**/a/" * 30 + "b", "a/" * 100 + "a"),
        ("*a*/" * 30 + "b", "aaaaaaaa/" * 30 + "a"),
    ],
    ids=["stars", "folders", "stars in folders"],
)
def test_patterns_with_many_wildcards(pattern, path):
    globs = Globs([pattern], os.sep)
    assert not globs.match(os.sep + path, is_folder=False)
    assert globs.match(os.sep + path[:-1] + "b", is_folder=False)


# Where a library's own cost is not linear, a limit comes first.


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("a.html", f"<p {numbered('a# ', 20_000)}>lens", "kinds of tag and attribute"),
        ("a.html", numbered("<t#></t#>", 10_001), "kinds of tag and attribute"),
        ("a.xml", "<p " + numbered('a#="" ', 1001) + ">lens</p>", "over 1000 attributes"),
        ("a.eml", "To: a@b\n" * 5001 + "\nlens", "over 5000 headers"),
    ],
    ids=["html attributes", "html tags", "xml", "mail"],
)
def test_too_many_attributes_or_headers(read, name, content, reason):
    [skipped] = read(name, content)
    assert reason in skipped.reason


@pytest.mark.parametrize(
    ("front", "reason"),
    [
        ("+++\n" + "a." * 30_000 + "a = 1\n+++", "nested too deeply"),
        (f"---\na: &a {'x' * 5000}\nb: [{'*a,' * 100}]\n---", "expand too far"),
        (f"---\na: &a\n  ? {'x' * 5000}\n  : 1\nb: [{'*a,' * 100}]\n---", "expand too far"),
    ],
    ids=["dotted key", "long value", "long key"],
)
def test_front_matter_that_would_multiply(notices, front, reason):
    [notice] = notices("a.md", f"{front}\nlens")
    assert reason in notice


def test_short_rows_under_a_wide_header(read, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_ALLOWANCE", 20_000)
    *_, skipped = read("a.csv", f"id,text{numbered(',c#', 4000)}\n" + "1,lens\n" * 100)
    assert "250 times its size" in skipped.reason


def test_a_long_menu_is_not_parsed_as_one(read):
    page = f"<select>{numbered('<option>#', 2000)}</select>lens"
    assert "<option" not in without_long_menus(page)
    assert read("a.html", page)[0].text == "lens"


def test_a_heading_that_is_left_open_does_not_hold_the_later_ones(read):
    [document] = read("a.html", "<h2><div>lens " * 50)
    assert [heading.text for heading in document.headings] == ["lens"]
