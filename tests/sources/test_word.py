"""Word files, written part by part so that each test shows the markup that it is about."""

import io
import zipfile

import pytest

from lsi.sources import limits
from lsi.sources.formats.titles import unless_placeholder

TRANSITIONAL = "http://schemas.openxmlformats.org/{}/2006/{}"
STRICT = "http://purl.oclc.org/ooxml/{}/{}"
NAMESPACES = {
    "w": ("wordprocessingml", "main"),
    "a": ("drawingml", "main"),
    "c": ("drawingml", "chart"),
    "dgm": ("drawingml", "diagram"),
    "wp": ("drawingml", "wordprocessingDrawing"),
    "m": ("officeDocument", "math"),
    "r": ("officeDocument", "relationships"),
    "mc": ("markup-compatibility", "main"),
    "v": ("vml", "main"),
}


def part(root, content, flavour=TRANSITIONAL):
    names = (f'xmlns:{key}="{flavour.format(*name)}"' for key, name in NAMESPACES.items())
    return f"<{root} {' '.join(names)}>{content}</{root}>"


def links(*entries):
    """Each is a kind and a target, which is also its id."""
    lines = (f'<Relationship Id="{to}" Type="x/{kind}" Target="{to}"/>' for kind, to in entries)
    return f"<Relationships>{''.join(lines)}</Relationships>"


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def word(body, *related, flavour=TRANSITIONAL, title=""):
    """``related`` has the kind, name and content of each further part."""
    parts = {
        "_rels/.rels": links(("officeDocument", "word/document.xml")),
        "docProps/core.xml": f"<core><title>{title}</title></core>",
        "word/document.xml": part("w:document", f"<w:body>{body}</w:body>", flavour),
        "word/_rels/document.xml.rels": links(*(each[:2] for each in related)),
    }
    return zipped(parts | {f"word/{name}": content for _, name, content in related})


def run(text):
    return f"<w:r><w:t>{text}</w:t></w:r>"


def p(text, style=""):
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/></w:pPr>{run(text)}</w:p>'


def drawn(text):
    return f"<a:p><a:r><a:t>{text}</a:t></a:r></a:p>"


def drawing(content):
    return f"<w:p><w:r><w:drawing>{content}</w:drawing></w:r></w:p>"


@pytest.fixture
def lines(read):
    return lambda *file, **more: read("a.docx", word(*file, **more))[0].text.split("\n\n")


def test_notes_comments_and_margins_follow_the_body_and_a_header_stands_once(lines):
    assert lines(
        p("body"),
        ("header", "top.xml", part("w:hdr", p("Acme"))),
        ("header", "first.xml", part("w:hdr", p("Acme") + p("Draft"))),
        ("footer", "bottom.xml", part("w:ftr", p("Leeds"))),
        ("comments", "said.xml", part("w:comments", f"<w:comment>{p('why')}</w:comment>")),
        ("footnotes", "notes.xml", part("w:footnotes", f"<w:footnote>{p('ibid')}</w:footnote>")),
    ) == ["body", "ibid", "why", "Acme", "Draft", "Leeds"]


@pytest.mark.parametrize("flavour", [TRANSITIONAL, STRICT])
@pytest.mark.parametrize("name", ["a.docx", "a.docm", "a.dotx"])
def test_every_flavour_has_headings_even_without_styles(read, name, flavour):
    [document] = read(name, word(p("Eyes", "Heading1") + p("lens"), flavour=flavour))
    assert (document.title, document.text) == ("Eyes", "Eyes\n\nlens")
    assert document.headings == ((0, 1, "Eyes"),)


def test_a_chart_gives_its_words_once_and_a_diagram_its_nodes(lines):
    series = (
        "<c:ser><c:cat><c:strCache><c:pt><c:v>North</c:v></c:pt></c:strCache></c:cat>"
        "<c:val><c:f>Sheet1!A1</c:f><c:numCache><c:pt><c:v>4.31</c:v></c:pt></c:numCache></c:val>"
        "</c:ser>"
    )
    assert lines(
        drawing('<c:chart r:id="c.xml"/>') * 2 + drawing('<dgm:relIds r:dm="d.xml"/>'),
        ("chart", "c.xml", part("c:chartSpace", drawn("Sales") + series * 2)),
        ("diagramData", "d.xml", part("dgm:dataModel", drawn("Plan") + drawn("Build"))),
    ) == ["Sales", "North", "Plan", "Build"]


@pytest.mark.parametrize(
    ("markup", "expected"),
    [
        ("[2]<m:func><m:fName>[sin]</m:fName><m:e>[θ]</m:e></m:func>", "2 sin θ"),
        ("<m:f><m:num>[a][+b]</m:num><m:den>[mass]</m:den></m:f>", "(a+b)/mass"),
        ("<m:sSub><m:e>[v]</m:e><m:sub>[max]</m:sub></m:sSub>[t]", "v_max t"),
        ("<m:rad><m:deg/><m:e>[𝑎𝑟𝑒𝑎]</m:e></m:rad>", "√area"),
        ("<m:nary><m:sub>[0]</m:sub><m:sup>[n]</m:sup><m:e>[x]</m:e></m:nary>", "∫_0^n x"),
        ("<m:d><m:e><m:m><m:mr><m:e>[a]</m:e><m:e>[b]</m:e></m:mr></m:m></m:e></m:d>", "(a, b)"),
        ("[x]<m:r><m:rPr><m:nor/></m:rPr><m:t>if</m:t></m:r>[y]<w:del>[z]</w:del>", "x if y"),
    ],
)
def test_equations(lines, markup, expected):
    markup = markup.replace("[", "<m:r><m:t>").replace("]", "</m:t></m:r>")
    assert lines(f"<w:p><m:oMath>{markup}</m:oMath></w:p>") == [expected]


def test_a_text_box_stands_once_after_its_paragraph(lines):
    box = f"<w:txbxContent>{p('boxed')}</w:txbxContent>"
    both = (
        f"<w:r><mc:AlternateContent><mc:Choice><w:drawing>{box}</w:drawing></mc:Choice>"
        f"<mc:Fallback><w:pict>{box}</w:pict></mc:Fallback></mc:AlternateContent></w:r>"
    )
    art = '<w:r><w:pict><v:shape><v:textpath string="Sale"/></v:shape></w:pict></w:r>'
    assert lines(f"<w:p>{run('le')}{both}{run('ns')}{art}</w:p>") == ["lens", "boxed", "Sale"]


def test_only_real_descriptions_of_pictures(lines):
    descriptions = [
        "A red kite",
        "kite.PNG",
        "C:\\Users\\ann\\kite",
        "Picture 3",
        "DSC_0012",
        "QUJD" * 30,
        "A bird&#10;&#10;Description automatically generated",
        "Ein Vogel&#10;&#10;Automatisch generierte Beschreibung",
    ]
    body = "".join(drawing(f'<wp:docPr name="Oval" descr="{each}"/>') for each in descriptions)
    assert lines(body) == ["A red kite"]


def test_symbols_ruby_and_fields(lines):
    symbols = '<w:sym w:font="Symbol" w:char="F06D"/><w:t>m</w:t>'
    symbols += '<w:sym w:font="Wingdings" w:char="F0E0"/><w:t>x</w:t>'
    ruby = f"<w:ruby><w:rt>{run('とう')}</w:rt><w:rubyBase>{run('東')}</w:rubyBase></w:ruby>"
    choice = '<w:result w:val="1"/><w:listEntry w:val="no"/><w:listEntry w:val="yes"/>'
    field = f"<w:fldChar><w:ffData><w:ddList>{choice}</w:ddList></w:ffData></w:fldChar>"
    runs = [symbols, ruby + "<w:t>京</w:t>", field + "<w:instrText>FORMDROPDOWN</w:instrText>"]
    body = "".join(f"<w:p><w:r>{each}</w:r></w:p>" for each in runs)
    assert lines(body) == ["μm x", "東京", "とう", "yes"]


def test_moved_text_and_deleted_rows_are_gone(lines):
    moved = f"<w:p><w:moveFrom>{run('old')}</w:moveFrom><w:moveTo>{run('new')}</w:moveTo></w:p>"
    row = f"<w:tbl><w:tr><w:trPr><w:del/></w:trPr><w:tc>{p('row')}</w:tc></w:tr></w:tbl>"
    assert lines(moved + row) == ["new"]


ARCHIVE = """\
MIME-Version: 1.0
Content-Type: multipart/related; boundary=b

--b
Content-Type: text/html; charset=iso-8859-1
Content-Transfer-Encoding: quoted-printable

<p>caf=E9</p>
--b
Content-Type: image/png
Content-Transfer-Encoding: base64

QUJDQUJD
--b--
"""
CHUNKS = {
    "c.html": "<html><style>p {}</style><p>caf&eacute;</p>",
    "c.mht": ARCHIVE,
    "c.txt": "café".encode("utf-16"),
    "c.docx": word(p("café")),
    "c.xml": part("w:document", f"<w:body>{p('café')}</w:body>"),
}


@pytest.mark.parametrize("name", CHUNKS)
def test_a_chunk_is_read_in_its_place(lines, name):
    body = f'{p("a")}<w:altChunk r:id="{name}"/>{p("z")}'
    assert lines(body, ("aFChunk", name, CHUNKS[name])) == ["a", "café", "z"]


def test_documents_nest_only_so_deep(read_all):
    data = word(p("core"))
    for _ in range(12):
        data = word(p("shell") + '<w:altChunk r:id="c.docx"/>', ("aFChunk", "c.docx", data))
    notice, document = read_all("a.docx", data)
    assert "nested over 10 documents deep" in notice.text
    assert document.text.split() == ["shell"] * 11


def test_inner_documents_share_the_limit_on_size(read_all, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_ALLOWANCE", limits.MB)
    inner = word(p("lens") + " " * 400_000)
    chunks = [("aFChunk", f"{number}.docx", inner) for number in range(20)]
    body = "".join(f'<w:altChunk r:id="{name}"/>' for _, name, _ in chunks)
    notice, document = read_all("a.docx", word(body, *chunks))
    assert "250 times its size" in notice.text
    assert document.text.count("lens") < len(chunks)


@pytest.mark.parametrize(
    ("main", "target"),
    [
        ("word/document2.xml", "/word/document2.xml"),
        ("word/my text.xml", "word/my%20text.xml"),
        ("Word\\Document.xml", "word/document.xml"),
        ("word/trial.xml", "word/nothing.xml"),
        ("word/document.xml", "word/footer1.xml"),
    ],
)
def test_packages_of_other_writers(read, main, target):
    parts = {
        "_rels/.rels": links(("officeDocument", target)),
        main: part("w:document", p("lens")),
        "word/footer1.xml": part("w:ftr", p("Leeds")),
    }
    assert read("a.docx", zipped(parts))[0].text == "lens\n\nLeeds"


def test_a_damaged_part_costs_only_itself(read_all):
    notice, document = read_all("a.docx", word(p("lens"), ("header", "header1.xml", "<w:hdr")))
    assert notice.text.startswith("read without word/header1.xml")
    assert document.text == "lens"


def test_a_file_of_pictures_has_its_reason(read):
    assert "OCR" in read("a.docx", word(drawing(""), ("image", "media/a.png", "x")))[0].reason


@pytest.mark.parametrize(("stated", "title"), [("Word Document", "eyes"), ("Atlas", "Atlas")])
def test_a_placeholder_gives_way_to_the_name_of_the_file(read, stated, title):
    assert read("eyes.docx", word(p("lens"), title=stated))[0].title == title


def test_placeholder_titles():
    titles = (
        "Word Document; (anonymous); PowerPoint Presentation; Slide 1; Untitled; Untitled-2; "
        "Document1; Untitled document; Présentation PowerPoint; Presentación de PowerPoint; "
        "PowerPoint-Präsentation; Folie 1; Презентация PowerPoint; PowerPoint 演示文稿; "
        "Documento sin título; 無題のドキュメント; No Slide Title; Book1; [Document title]; "
        "Microsoft Word - plan; plan.docx; -"
    )
    assert [title for title in titles.split("; ") if unless_placeholder(title)] == []


def test_real_titles():
    titles = [
        "Untitled Goose Game review",
        "Document retention",
        "Slide rules",
        "Presentation 2024",
        "1984",
        "PowerPoint",
        "New Office",
        "Documentation",
        "Anonymous functions",
        "Microsoft Azure - an overview",
    ]
    assert [unless_placeholder(title) for title in titles] == titles
