import io
import zipfile

import pytest

_OASIS = "urn:oasis:names:tc:opendocument:xmlns"
_PREFIXES = {name: name for name in ("office", "text", "table", "style", "presentation", "meta")}
NAMESPACES = " ".join(
    f'xmlns:{prefix}="{_OASIS}:{name}:1.0"'
    for prefix, name in {**_PREFIXES, "draw": "drawing", "dc": "dc", "xlink": "xlink"}.items()
)


def part(inner):
    return f"<office:document {NAMESPACES}>{inner}</office:document>"


def opendocument(body, kind="text", styles="", masters="", meta="", parts=()):
    content = (
        f"<office:automatic-styles>{styles}</office:automatic-styles>"
        f"<office:body><office:{kind}>{body}</office:{kind}></office:body>"
    )
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("mimetype", f"application/vnd.oasis.opendocument.{kind}")
        archive.writestr("content.xml", part(content))
        archive.writestr(
            "styles.xml", part(f"<office:master-styles>{masters}</office:master-styles>")
        )
        archive.writestr("meta.xml", part(f"<office:meta>{meta}</office:meta>"))
        for name, text in dict(parts).items():
            archive.writestr(name, text)
    return data.getvalue()


def p(text):
    return f"<text:p>{text}</text:p>"


def frame(text, role=""):
    box = f"<draw:text-box>{p(text)}</draw:text-box>"
    return f'<draw:frame presentation:class="{role}">{box}</draw:frame>'


def table(*cells):
    row = "".join(f"<table:table-cell>{p(cell)}</table:table-cell>" for cell in cells)
    return f"<table:table><table:table-row>{row}</table:table-row></table:table>"


NOTE = f"<text:note-citation>1</text:note-citation><text:note-body>{p('note')}</text:note-body>"
COMMENT = f"<office:annotation><dc:creator>no</dc:creator>{p('remark')}</office:annotation>"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (
            p("boi<text:span>ler</text:span><text:s/>a<text:tab/>b<text:line-break/>c"),
            "boiler a b c",
        ),
        (p('a<text:s text:c="999999999999"/>b'), "a b"),
        (table("a", "b"), "a b"),
        (f"<text:list><text:list-item>{p('a')}{p('b')}</text:list-item></text:list>", "a b"),
        (p(f"one{frame('boxed')} two"), "one two boxed"),
        (p(f"one<text:note>{NOTE}</text:note>two"), "one two note"),
        (p(f"boi{COMMENT}ler"), "boiler remark"),
        (f"<text:tracked-changes>{p('gone')}</text:tracked-changes>{p('kept')}", "kept"),
        (p("a<draw:image><office:binary-data>iVBOR</office:binary-data></draw:image>"), "a"),
    ],
)
def test_text(read, body, words):
    assert read("a.odt", opendocument(body))[0].text.split() == words.split()


def test_each_header_and_footer_is_read_once(read):
    margins = f"<style:header>{p('top')}</style:header><style:footer>{p('foot')}</style:footer>"
    masters = f"<style:master-page>{margins}</style:master-page>" * 2
    assert read("a.odt", opendocument(p("body"), masters=masters))[0].text == "body\n\ntop\n\nfoot"


def test_an_embedded_formula_is_read_once(read):
    formula = "<math><mi>sin</mi><mi>x</mi><annotation>markup</annotation></math>"
    body = p('see<draw:object xlink:href="./Object 1"/><draw:object xlink:href="."/>') * 2
    [document] = read("a.odt", opendocument(body, parts={"Object 1/content.xml": formula}))
    assert document.text == "see\n\nsin x\n\nsee"


def test_title_headings_and_properties(read):
    body = f'<text:h>One</text:h>{p("text")}<text:h text:outline-level="2">Two</text:h>'
    meta = (
        "<dc:title>Stated</dc:title><dc:creator>Ann</dc:creator><meta:keyword>heat</meta:keyword>"
    )
    [document] = read("a.odt", opendocument(body, meta=meta))
    assert document.headings == ((0, 1, "One"), (11, 2, "Two"))
    assert (document.title, document.metadata) == ("Stated", {"author": "Ann"})
    assert document.tags == ("heat",)
    assert read("a.odt", opendocument(body, meta="<dc:title>Untitled</dc:title>"))[0].title == "One"

    styles = '<style:style style:name="P1" style:parent-style-name="Title"/>'
    shown = '<text:p text:style-name="P1">Shown</text:p>'
    assert read("a.odt", opendocument(shown, styles=styles, meta=meta))[0].title == "Shown"


def test_slides_are_pages(read):
    notes = f"<presentation:notes>{frame('spoken', 'notes')}</presentation:notes>"
    slides = [
        f"<draw:g>{frame('grouped')}</draw:g>{frame('One', 'title')}{notes}",
        "",
        f"{frame('Three', 'title')}<draw:frame>{table('a', 'b')}</draw:frame>",
    ]
    body = "".join(f'<draw:page draw:master-page-name="M">{each}</draw:page>' for each in slides)
    shapes = frame("Click to edit", "title") + frame("Acme")
    masters = f'<style:master-page style:name="M">{shapes}</style:master-page>'
    [document] = read("a.odp", opendocument(body, "presentation", masters=masters))
    assert document.text == "One\n\ngrouped\n\nspoken\n\nAcme\f\fThree\n\na\n\nb"
    assert (document.unit, document.title) == ("page", "One")
    assert document.headings == ((0, 1, "One"), (document.text.index("Three"), 1, "Three"))


def test_damaged_properties_cost_only_a_note(read_all):
    notice, document = read_all("a.odt", opendocument(p("text"), meta="<dc:title>"))
    assert "meta.xml" in notice.text
    assert document.text == "text"


def test_an_encrypted_file_is_skipped_as_such(read):
    manifest = {"META-INF/manifest.xml": "<manifest><encryption-data/></manifest>"}
    assert "encrypted" in read("a.odt", opendocument("\0", parts=manifest))[0].reason


def test_nesting_is_limited(read):
    body = p("<text:span>" * 300 + "</text:span>" * 300)
    assert "nested over" in read("a.odt", opendocument(body))[0].reason
