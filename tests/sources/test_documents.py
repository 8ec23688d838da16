import subprocess
import sys

import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from lsi.records import Document
from tests.sources.samples import pdf, saved, word

RST = """\
.. _label:

====================
The :mod:`eye` today
====================

.. note:: See `the atlas <https://example.org>`_ and :func:`~focus`.
   :class: wide

A **clear** ``*lens``.
"""
PAGE = """\
<html><head><title>The eye - Atlas</title><meta name="Author" content="Ann">
<style>p {}</style></head><body><nav><script>x</script>Home</nav>
<h1>The eye<a class="headerlink">¶</a></h1><p>A <b>cl</b>ear
lens &amp; iris<br>too<script>code()</script></p><!-- no -->
<table><tr><td>rods<td>cones</table><footer>Imprint</footer>
"""


@pytest.mark.parametrize(
    "front",
    [
        "---\nTitle: Eyes\ncode: 007\nyear: 1999\nday: 2020-03-04\ntags: [no, '1']\n---",
        '+++\ntitle="Eyes"\ncode="007"\nyear=1999\nday=2020-03-04\ntags=["no", "1"]\n+++',
    ],
)
def test_front_matter_becomes_metadata(read, front):
    [document] = read("a.md", f"{front}\n# Heading")
    assert (document.title, document.text) == ("Eyes", "\n" * 7 + "# Heading")
    expected = {"code": "007", "year": 1999, "day": "2020-03-04", "tags": ["no", "1"]}
    assert document.metadata == expected


@pytest.mark.parametrize(
    "body",
    [
        "title: a: b",
        "a: &a [*a]",
        "a: " + "[" * 600,
        "a0: &a0 x\n" + "\n".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]" for n in range(40)),
    ],
    ids=["syntax", "cycle", "depth", "aliases"],
)
def test_bad_front_matter_stays_text(read_all, body):
    notice, document = read_all("a.md", text := f"---\n{body}\n---\nlens")
    assert notice.text.startswith("front matter read as text")
    assert (document.text, document.metadata) == (text, {})


def test_rules_around_prose_are_not_front_matter(read):
    assert read("a.md", text := "---\nthe lens\n---\niris")[0].text == text


@pytest.mark.parametrize("name", ["a.rst", "a.rst.txt"])
def test_restructured_text_loses_its_markup_and_keeps_its_lines(read, name):
    [document] = read(name, RST)
    lines = {n: line.strip() for n, line in enumerate(document.text.split("\n"), 1) if line}
    assert document.title == "The eye today"
    assert lines == {
        4: "The eye today",
        7: "See the atlas and focus.",
        8: "wide",
        10: "A clear *lens.",
    }


def test_a_page_is_its_visible_content(read, tmp_path):
    text = "The eye\n\nA clear lens & iris too\n\nrods cones"
    assert read("a.html", PAGE) == [
        Document(str(tmp_path / "a.html"), text, "The eye", {"author": "Ann"}, split=True)
    ]


def test_a_page_that_marks_its_main_part(read):
    assert read("a.html", "<div>menu</div><div role=main>lens</div>")[0].text == "lens"


def test_a_pdf_keeps_its_pages(read):
    [document] = read("a.pdf", pdf("the crystal-\nline lens", "", "an\\014iris", "x", title="Eyes"))
    assert document.text == "the crystalline lens\f\fan iris\fx"
    assert (document.title, document.unit, document.split) == ("Eyes", "page", True)


def test_a_placeholder_is_no_title(read):
    assert read("eyes.pdf", pdf("lens", title="Microsoft Word - 1.doc"))[0].title == "eyes"


def test_a_partly_scanned_pdf_is_mentioned(notices):
    assert notices("a.pdf", pdf("lens", "", ""))[0].startswith("2 of 3 pages have no text")


def test_a_word_document_in_reading_order_with_edits_accepted(read):
    document = word()
    document.add_heading("Eyes")
    document.add_table(1, 1).cell(0, 0).text = "rods"
    edited = document.add_paragraph("the\t")._p
    for tag, text in [("del", "delText>old</w:delText"), ("ins", "t>lens</w:t")]:
        edited.append(parse_xml(f"<w:{tag} {nsdecls('w')}><w:r><w:{text}></w:r></w:{tag}>"))
    [found] = read("a.docx", saved(document))
    assert (found.title, found.text, found.unit) == ("Eyes", "Eyes\n\nrods\n\nthe lens", "")


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("a.pdf", pdf("", ""), "scanned"),
        ("a.pdf", pdf("lens", encrypted=True), "encrypted"),
        ("a.pdf", pdf("lens")[:40], "damaged"),
        ("a.docx", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), "encrypted"),
        ("a.docx", saved(word("lens"))[:-50], "damaged"),
        (
            "a.docx",
            saved(word("lens")).replace(b"document.xml", b"document.old"),
            "main part is missing",
        ),
        ("a.docx", saved(word()), "empty"),
        ("a.xlsx", b"id,text", "despite its name"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_document_has_its_reason(read, name, content, reason):
    [skipped] = read(name, content)
    assert reason in skipped.reason


def test_a_parser_is_loaded_only_for_its_own_files(tmp_path):
    (tmp_path / "a.md").write_text("lens")
    code = "import sys; from lsi.sources import *; list(read_sources(['.'])); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).split())
    assert not loaded & set(
        b"email.parser isal lxml olefile pyarrow pypdfium2 python_calamine selectolax yaml".split()
    )
