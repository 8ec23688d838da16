"""PowerPoint files, written part by part."""

import pytest

from lsi import Index
from tests.sources.test_word import STRICT, TRANSITIONAL, drawn, links, part, zipped


def shape(text, role=None):
    placeholder = "" if role is None else f'<ph type="{role}"/>'
    return f"<sp><nvSpPr><nvPr>{placeholder}</nvPr></nvSpPr><txBody>{drawn(text)}</txBody></sp>"


def page(*shapes, flavour=TRANSITIONAL):
    return part("sld", f"<cSld><spTree>{''.join(shapes)}</spTree></cSld>", flavour)


def deck(*slides, related=(), title="", flavour=TRANSITIONAL):
    """The parts are numbered against the order shown. Each slide refers to all of ``related``."""
    names = [f"slide{len(slides) - number}.xml" for number in range(len(slides))]
    entries = "".join(f'<sldId id="256" r:id="slides/{name}"/>' for name in names)
    parts = {
        "docProps/core.xml": f"<core><title>{title}</title><creator>Ann</creator></core>",
        "ppt/presentation.xml": part("presentation", f"<sldIdLst>{entries}</sldIdLst>", flavour),
        "ppt/_rels/presentation.xml.rels": links(*(("slide", f"slides/{n}") for n in names)),
    }
    for name, content in zip(names, slides, strict=True):
        parts[f"ppt/slides/{name}"] = content
        parts[f"ppt/slides/_rels/{name}.rels"] = links(*((k, f"../{n}") for k, n, _ in related))
    return zipped(parts | {f"ppt/{name}": content for _, name, content in related})


@pytest.mark.parametrize("flavour", [TRANSITIONAL, STRICT])
@pytest.mark.parametrize("name", ["a.pptx", "a.pptm", "a.ppsx", "a.potx"])
def test_slides_in_their_shown_order_with_titles_first(read, name, flavour):
    first = page(shape("lens"), shape("Eyes", "title"), flavour=flavour)
    last = page(shape("Ears", "title"), flavour=flavour)
    [document] = read(name, deck(first, page(), last, flavour=flavour))
    assert (document.text, document.unit) == ("Eyes\n\nlens\f\fEars", "page")
    assert document.headings == ((0, 1, "Eyes"), (12, 1, "Ears"))
    assert document.metadata == {"author": "Ann"}


def test_a_hit_is_cited_by_its_slide(tmp_path):
    hidden = page(shape("iris")).replace("<sld ", '<sld show="0" ')
    (tmp_path / "a.pptx").write_bytes(deck(page(), hidden, page(shape("cochlea"))))
    with Index.create(tmp_path / "index") as index:
        index.add_files(tmp_path / "a.pptx")
        assert [index.search(word)[0].page for word in ("iris", "cochlea")] == [2, 3]


def test_all_that_a_slide_holds(read):
    slide = page(
        f"<grpSp><grpSp>{shape('grouped')}</grpSp></grpSp>",
        f"<graphicFrame><a:tbl><a:tr><a:tc>{drawn('cell')}</a:tc></a:tr></a:tbl></graphicFrame>",
        '<graphicFrame><c:chart r:id="../c.xml"/><dgm:relIds r:dm="../d.xml"/></graphicFrame>',
    )
    related = [
        ("chart", "c.xml", part("c:chartSpace", drawn("chart"))),
        ("diagramData", "d.xml", part("dgm:dataModel", drawn("diagram"))),
        ("notesSlide", "n.xml", page(shape("note", "body"), shape("1", "sldNum"))),
        ("comments", "old.xml", part("cmLst", "<cm><text>comment</text></cm>")),
        ("comments", "new.xml", part("cmLst", f"<cm><txBody>{drawn('reply')}</txBody></cm>")),
    ]
    [document] = read("a.pptx", deck(slide, related=related))
    assert document.text == "grouped\n\ncell\n\nchart\n\ndiagram\n\nnote\n\ncomment\n\nreply"


def test_no_prompts_or_numbers_and_a_footer_once(read):
    number = '<sp><a:p><a:fld type="slidenum"><a:t>7</a:t></a:fld></a:p></sp>'
    slide = page(shape("lens"), shape("Leeds", "ftr"), shape("7", "sldNum"), number)
    layout = ("slideLayout", "l.xml", page(shape("Click to edit", "body"), shape("Acme")))
    [document] = read("a.pptx", deck(slide, slide, related=[layout]))
    assert document.text == "lens\n\nLeeds\n\nAcme\flens"


@pytest.mark.parametrize(
    ("role", "stated", "title"),
    [
        ("ctrTitle", "Atlas", "Eyes"),
        ("title", "Atlas", "Atlas"),
        ("title", "Slide 1", "Eyes"),
        ("body", "PowerPoint Presentation", "talk"),
    ],
)
def test_title(read, role, stated, title):
    assert read("talk.pptx", deck(page(shape("Eyes", role)), title=stated))[0].title == title


def test_a_damaged_slide_keeps_its_number(read_all):
    notice, document = read_all("a.pptx", deck("<sld", page(shape("lens"))))
    assert notice.text.startswith("read without ppt/slides/slide2.xml")
    assert document.text == "\flens"


def test_without_relationships_slides_go_by_their_numbers(read):
    parts = {f"ppt/slides/slide{number}.xml": page(shape(number)) for number in (10, 2)}
    [document] = read("a.pptx", zipped(parts | {"ppt/presentation.xml": "<presentation/>"}))
    assert document.text == "2\f10"
