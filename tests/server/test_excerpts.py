"""Cutting a document into what the page shows."""

import pytest

from lsi import Document, Index
from lsi.records import Heading
from lsi.server.excerpts import LONGEST_STRETCH
from lsi.server.page_api import PageApi


def page_with(text, headings=()):
    index = Index()
    index.add([Document("a", text, headings=headings)])
    return PageApi(index)


@pytest.mark.parametrize(
    ("text", "blocks"),
    [
        ("## The boiler\n\nIt leaks.", ["The boiler", "It leaks."]),
        ("The *boiler*\n-----\n  It leaks.", ["The boiler", "  It leaks."]),
        ("## The boiler {#b}\nIt leaks.", ["The boiler {#b}", "It leaks."]),
        ("The boiler leaks.\fAgain.", ["The boiler", "The boiler leaks.\n\nAgain."]),
    ],
)
def test_a_heading_takes_its_line_and_nothing_else(text, blocks):
    shown = page_with(text, [Heading(0, 2, "The boiler")]).document("a")["stretch"]["blocks"]
    assert [(block["level"], block["text"]) for block in shown] == [(2, blocks[0]), (0, blocks[1])]


def test_a_long_document_comes_a_stretch_at_a_time_with_nothing_lost():
    words = [f"😀{n % 100}" for n in range(60_000)]
    words[30_000] = "zeppelin"
    text = " ".join(words)
    page = page_with(text)
    stretches = [page.document("a", "zeppelin", 0, len(text))["stretch"]]
    [passage] = [block for block in stretches[0]["blocks"] if block["marked"]]
    assert [passage["text"][start:end] for start, end in passage["highlights"]] == ["zeppelin"]
    while start := stretches[0]["start"]:
        stretches.insert(0, page.text("a", start, 0))
    while (end := stretches[-1]["end"]) < len(text):
        stretches.append(page.text("a", end, len(text)))
    assert max(each["end"] - each["start"] for each in stretches) < 1.1 * LONGEST_STRETCH
    assert " ".join(block["text"] for each in stretches for block in each["blocks"]) == text


@pytest.mark.parametrize("span", [(500, 900), (5, 2)])
def test_a_span_from_before_an_edit_still_opens(span):
    blocks = page_with("Short now.").document("a", "", *span)["stretch"]["blocks"]
    assert [(block["text"], block["marked"]) for block in blocks] == [("Short now.", False)]
