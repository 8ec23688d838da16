import io
import zipfile

import pytest

CONTAINER = '<container><rootfiles><rootfile full-path="O/book.opf"/></rootfiles></container>'


def page(body, head=""):
    return (
        f'<html xmlns="http://www.w3.org/1999/xhtml"><head>{head}</head><body>{body}</body></html>'
    )


def epub(parts, spine=("a.xhtml",), unlisted=(), title="Boilers"):
    items = "".join(
        f'<item id="{name}" href="{name}" media-type="application/xhtml+xml"/>'
        for name in sorted([*spine, *unlisted])
    )
    order = "".join(f'<itemref idref="{name}"/>' for name in spine)
    contents = (
        '<package xmlns="http://www.idpf.org/2007/opf" xmlns:dc="http://purl.org/dc/elements/1.1/">'
        f"<metadata><dc:title>{title}</dc:title><dc:creator>Ann</dc:creator>"
        "<dc:creator>Bo</dc:creator><dc:subject>heat</dc:subject></metadata>"
        f"<manifest>{items}</manifest><spine>{order}</spine></package>"
    )
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, part in {
            "META-INF/container.xml": CONTAINER,
            "O/book.opf": contents,
            **parts,
        }.items():
            archive.writestr(name, part)
    return data.getvalue()


def encryption(name):
    return {"META-INF/encryption.xml": f'<encryption><CipherReference URI="{name}"/></encryption>'}


def test_chapters_come_once_in_the_order_of_the_spine(read):
    parts = {
        "O/a.xhtml": page("<h2>Two</h2>"),
        "Text/Z z.xhtml": page("<h1>One</h1><p>text</p>"),
        "O/notes.xhtml": page("note"),
    }
    spine = ["../text/z%20z.xhtml", "a.xhtml", "a.xhtml#end"]
    [book] = read("a.epub", epub(parts, spine, unlisted=["notes.xhtml"]))
    assert book.text == "One\n\ntext\n\nTwo\n\nnote"
    assert book.headings == ((0, 1, "One"), (11, 2, "Two"))
    assert (book.title, book.metadata, book.tags) == ("Boilers", {"author": "Ann, Bo"}, ("heat",))


@pytest.mark.parametrize(
    "chapter",
    [
        page("café", head='<title/><script src="a/b.js" /><style/>'),
        page("<p>caf&eacute;</p>"),
        page("<p><![CDATA[café]]></p>"),
        page("<footer>café</footer>"),
        page('<aside epub:type="footnote" hidden="">café</aside>'),
        page("<svg><text>café</text></svg>"),
        '<!DOCTYPE html [<!ENTITY a "no">]>' + page("café&a;"),
        page("café").encode("utf-16"),
        ('<?xml version="1.0" encoding="iso-8859-1"?>' + page("café")).encode("latin-1"),
    ],
)
def test_xhtml_is_not_misread_as_html(read, chapter):
    assert read("a.epub", epub({"O/a.xhtml": chapter}))[0].text == "café"


@pytest.mark.parametrize("mark", ['<a epub:type="noteref">1</a>', '<sup><a href="#n">1</a></sup>'])
def test_the_mark_of_a_note_is_no_part_of_a_word(read, mark):
    assert read("a.epub", epub({"O/a.xhtml": page(f"pump{mark}")}))[0].text == "pump 1"


@pytest.mark.parametrize("title", ["UNTITLED", "Unknown"])
def test_a_placeholder_title_gives_way(read, title):
    assert read("a.epub", epub({"O/a.xhtml": page("text")}, title=title))[0].title == "a"


@pytest.mark.parametrize("sign", [encryption("O/a.xhtml"), {"META-INF/rights.xml": "<rights/>"}])
def test_drm_is_named(read, sign):
    assert "DRM" in read("a.epub", epub({"O/a.xhtml": bytes(range(256)), **sign}))[0].reason


def test_an_obfuscated_font_is_no_obstacle(read):
    parts = {"O/a.xhtml": page("text"), **encryption("O/font.otf")}
    assert read("a.epub", epub(parts))[0].text == "text"


@pytest.mark.parametrize(
    ("damage", "note"),
    [({"spine": ["a.xhtml", "b.xhtml"]}, "O/b.xhtml is missing"), ({"title": "A & B"}, "damaged")],
)
def test_a_damaged_book_is_read_with_a_note(read_all, damage, note):
    notice, book = read_all("a.epub", epub({"O/a.xhtml": page("text")}, **damage))
    assert note in notice.text
    assert book.text == "text"


def test_a_book_of_pictures_is_skipped(read):
    assert "OCR" in read("a.epub", epub({"O/a.xhtml": page('<img src="a.png"/>')}))[0].reason
