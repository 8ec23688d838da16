import gzip

import pytest
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from lsi.sources import read_sources
from tests.sources.samples import pdf, saved, word, workbook

MARKDOWN = """\
---
# a comment
tags: [bees, "#hive care"]
Keywords: wax, honey
alias: Apiary
---
# The *Log* of [bees](x.md) #

````md
```
# code
```
````

    # indented code

`__init__` &amp; co
-------------------

### Boiler {#b}
"""
RST = """\
.. _label:

=================
 The :mod:`eye`
=================

See `the atlas <https://example.org>`_::

    Code
    ----

Lens
====

Go
--

Iris\\_2
=======
"""
PAGE = """\
<title>Atlas</title><meta name="keywords" content="eye, lens"><nav><h2>Menu</h2></nav>
<p>Intro  text\n</p><h1>The <b>eye</b><a class="headerlink">¶</a></h1>Lens<h2></h2>
<h3><div>Lens</div>and<br>iris</h3><p>rods&#0;
"""


def outline(document):
    """Each heading's level and words, and the line of the text that it points at."""
    lines = (document.text[each.start :].splitlines()[0] for each in document.headings)
    return [(h.level, h.text, line) for h, line in zip(document.headings, lines, strict=True)]


@pytest.fixture(params=["utf-8", "utf-8-sig", "utf-16"])
def as_saved(request):
    newline = "\n" if request.param == "utf-8" else "\r\n"
    return lambda text: text.replace("\n", newline).encode(request.param)


def test_markdown(read, as_saved):
    [document] = read("a.md", as_saved(MARKDOWN))
    assert outline(document) == [
        (1, "The Log of bees", "# The *Log* of [bees](x.md) #"),
        (2, "__init__ & co", "`__init__` &amp; co"),
        (3, "Boiler", "### Boiler {#b}"),
    ]
    assert (document.names, document.tags) == (
        ("a", "Apiary"),
        ("bees", "hive care", "wax", "honey"),
    )
    assert document.metadata["Keywords"] == "wax, honey"


def test_front_matter_that_stays_text_has_no_headings(read):
    [document] = read("a.md", "---\n# note\ntitle: a: b\n---\n# Eyes")
    assert outline(document) == [(1, "Eyes", "# Eyes")]


def test_restructured_text(read, as_saved):
    assert outline(read("a.rst", as_saved(RST))[0]) == [
        (1, "The eye", " The eye"),
        (2, "Lens", "Lens"),
        (3, "Go", "Go"),
        (2, "Iris_2", "Iris\\_2"),
    ]


def test_html(read, as_saved):
    [document] = read("a.html", as_saved(PAGE))
    assert document.text == "Intro text\n\nThe eye\n\nLens\n\nLens\n\nand iris\n\nrods\ufffd"
    assert document.headings == ((12, 1, "The eye"), (27, 3, "Lens and iris"))
    assert document.tags == ("eye", "lens")


def test_word(read):
    def set_level(element, level):
        xml = f'<w:outlineLvl {nsdecls("w")} w:val="{level}"/>'
        element.get_or_add_pPr().append(parse_xml(xml))

    document = word("Intro")
    document.core_properties.keywords = "eye; lens"
    styles = document.styles
    styles.add_style("Überschrift 3", WD_STYLE_TYPE.PARAGRAPH)
    styles.add_style("Mine", WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Heading 2"]
    set_level(styles.add_style("Kichwa", WD_STYLE_TYPE.PARAGRAPH).element, 3)
    for style in ("Title", "TOC Heading", "Heading 1", "Mine", "Quote", "Überschrift 3", "Kichwa"):
        document.add_paragraph(style, style)
    set_level(document.add_paragraph("By\nhand")._p, 4)
    [found] = read("a.docx", saved(document))
    assert outline(found) == [
        (1, "Title", "Title"),
        (1, "Heading 1", "Heading 1"),
        (2, "Mine", "Mine"),
        (3, "Überschrift 3", "Überschrift 3"),
        (4, "Kichwa", "Kichwa"),
        (5, "By hand", "By"),
    ]
    assert found.tags == ("eye", "lens")
    assert "keywords" not in found.metadata


def test_pdf(read):
    pages = ["Atlas\nOf the lens\n1.1 LENS\nNotes\nx\nNotes", "rods\ncones", ""]
    entries = [("Retina", 1), ("Lens", 0), ("Notes", 0), ("Notes", 0), ("Blank", 2), ("Lost", 9)]
    [document] = read("a.pdf", pdf(*pages, keywords="eye, lens", outline=entries))
    assert document.headings == (
        (18, 1, "Lens"),
        (27, 1, "Notes"),
        (35, 1, "Notes"),
        (41, 1, "Retina"),
    )
    assert (document.tags, document.metadata) == (("eye", "lens"), {})


@pytest.mark.parametrize(
    ("name", "names"),
    [
        ("os.path.rst.txt", ("os.path",)),
        ("os.path", ("os.path",)),
        ("notes.md.gz", ("notes",)),
        ("node.js.MD", ("node.js",)),
        ("v2.4.10.md", ("v2.4.10",)),
        ("README.de.md", ("README.de", "hive")),
        ("__init__.py", ("hive",)),
        ("eyes.md", ()),
        ("plain.txt", ()),
    ],
)
def test_names_are_those_that_the_title_is_not(tmp_path, name, names):
    data = b"Eyes\n====\n"
    (tmp_path / "hive").mkdir()
    (tmp_path / "hive" / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    [document] = read_sources([tmp_path])
    assert document.names == names


def test_standard_input_has_no_file_name(read):
    assert read("-", "# Eyes\nlens")[0].names == ()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.jsonl", '{"text": "lens", "tags": ["a b", null, {}], "aliases": ["C#", "a b"]}'),
        ("a.json", '[{"text": "lens", "metadata": {"keywords": "#a b #C#"}}]'),
        ("a.csv", "text,Tags\nlens,\"['a b', 'C#']\""),
        ("a.xlsx", saved(workbook(one=[["text", "Keywords"], ["lens", "a b; C#"]]))),
    ],
    ids=["jsonl", "json", "csv", "xlsx"],
)
def test_the_tags_of_a_record(read, name, content):
    [document] = read(name, content)
    assert (document.tags, document.names) == (("a b", "C#"), ())
    assert document.metadata
