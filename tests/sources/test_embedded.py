"""Objects and vector pictures within Word and PowerPoint files."""

import io
import struct

import pytest
from xlwt.CompoundDoc import XlsDoc

from lsi.sources import limits
from lsi.sources.formats.package import Package
from lsi.sources.opening import ByteFile
from tests.sources.samples import pdf, saved, workbook
from tests.sources.test_slides import deck, page, shape
from tests.sources.test_spreadsheets import strict, xls
from tests.sources.test_word import drawing, links, p, word, zipped


def wrapped(data, stream):
    """A compound file of one stream. xlwt makes those, but names it "Workbook"."""

    def entry(name):
        encoded = f"{name}\0".encode("utf-16-le")
        return encoded.ljust(64, b"\0") + struct.pack("<H", len(encoded))

    XlsDoc().save(file := io.BytesIO(), data)
    return file.getvalue().replace(entry("Workbook"), entry(stream))


def emf(*runs, options=0):
    """Each run is a text and its place. A letter is 10 wide."""
    records = [struct.pack("<II32x", 1, 44) + b" EMF"]
    for text, x, y in runs:
        length = len(text)
        rest = text.encode("utf-16-le") + struct.pack("<i", 10) * length
        fields = (x, y, length, 76, options, 76 + 2 * length)
        records.append(struct.pack("<II28xiiIII16xI", 84, 76 + len(rest), *fields) + rest)
    return b"".join(records)


def wmf(*records):
    return bytes(18) + b"".join(
        struct.pack("<IH", 3 + len(data) // 2, kind) + data for kind, data in records
    )


def in_word(*objects, picture=b""):
    """Each object is shown by the same picture."""
    names = [f"{number}.bin" for number in range(len(objects))]
    shown = '<v:shape><v:imagedata r:id="p.emf"/></v:shape>'
    body = "".join(f'<w:object>{shown}<v:OLEObject r:id="{name}"/></w:object>' for name in names)
    related = [("package", *each) for each in zip(names, objects, strict=True)]
    return word(f"<w:p><w:r>{body}</w:r></w:p>", ("image", "p.emf", picture), *related)


def on_slide(data, *related, inside=""):
    frame = f'<graphicFrame><oleObj r:id="../e.bin">{inside}</oleObj></graphicFrame>'
    return deck(page(frame), page(shape("end")), related=[("package", "e.bin", data), *related])


OBJECTS = {
    "docx": lambda: word(p("lens", "Title") + p("7")),
    "pptx": lambda: deck(page(shape("lens", "ctrTitle")), page(shape("7"))),
    "xlsx": lambda: saved(workbook(a=[["lens", None, 7]])),
    "xls": lambda: xls({(0, 0): ("lens", "@"), (1, 1): (7, "General")}),
    "wrapped docx": lambda: wrapped(word(p("lens 7")), "Package"),
    "wrapped pdf": lambda: wrapped(pdf("lens", "7"), "CONTENTS"),
}


@pytest.mark.parametrize("kind", OBJECTS)
def test_an_object_is_read_in_place_of_its_picture(read_all, kind):
    [document] = read_all("a.docx", in_word(OBJECTS[kind](), picture=emf(("picture", 0, 0))))
    assert (document.title, document.text.split(), document.headings) == ("a", ["lens", "7"], ())


@pytest.mark.parametrize("kind", ["pptx", "xlsx"])
def test_an_object_stays_on_its_slide(read_all, kind):
    [document] = read_all("a.pptx", on_slide(OBJECTS[kind]()))
    assert [slide.split() for slide in document.text.split("\f")] == [["lens", "7"], ["end"]]


@pytest.mark.long
def test_a_native_parser_within_a_large_document(read_all, monkeypatch):
    monkeypatch.setattr(limits, "MARKUP_IN_PROCESS", 0)
    [document] = read_all("a.docx", in_word(OBJECTS["xls"]()))
    assert document.text == "lens\n7"


@pytest.mark.parametrize(
    ("data", "note"),
    [
        (wrapped(b"x", "Equation Native"), "some embedded objects are not read"),
        (zipped({"visio/document.xml": ""}), "some embedded objects are not read"),
        (word(p("lens"))[:-30], "read without word/0.bin (a damaged"),
    ],
    ids=["formula", "visio", "damaged"],
)
def test_an_unread_object_gives_its_picture_and_a_note(read_all, data, note):
    notice, document = read_all("a.docx", in_word(data, picture=emf(("picture", 0, 0))))
    assert notice.text.startswith(note)
    assert document.text == "picture"


def test_the_picture_of_an_object_on_a_slide(read):
    picture = ("image", "p.emf", emf(("picture", 0, 0)))
    recent = on_slide("x", picture, inside='<pic><a:blip r:embed="../p.emf"/></pic>')
    drawing_links = ("none", "_rels/v.vml.rels", links(("image", "p.emf")))
    of_2007 = on_slide("x", picture, ("vmlDrawing", "v.vml", ""), drawing_links)
    assert read("a.pptx", recent)[0].text == read("a.pptx", of_2007)[0].text == "picture\fend"


def test_the_label_of_a_button(read):
    picture = ("image", "p.emf", emf(("Send", 0, 0)))
    controls = '<controls><control><a:blip r:embed="../p.emf"/></control></controls></cSld>'
    slides = deck(page().replace("</cSld>", controls), related=[picture])
    form = word('<w:object><v:imagedata r:id="p.emf"/><w:control/></w:object>', picture)
    assert read("a.pptx", slides)[0].text == read("a.docx", form)[0].text == "Send"


def test_objects_nest_only_so_deep(read_all):
    data = word(p("core"))
    for _ in range(6):
        data = in_word(on_slide(data))
    notice, document = read_all("a.docx", data)
    assert "nested over 10 documents deep" in notice.text
    assert document.text.split() == ["end"] * 5


def test_the_cells_of_all_objects_share_the_limit_on_size(read_all, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_ALLOWANCE", limits.MB)
    rows = '<row><c t="s"><v>0</v></c></row>' * 100
    book = strict(rows, f"<si><t>{'lens ' * 1000}</t></si>")
    notice, document = read_all("a.docx", in_word(*[book] * 20))
    assert "250 times its size" in notice.text
    assert len(document.text) < 10 * 500_000


@pytest.mark.parametrize(
    ("picture", "text"),
    [
        (
            emf(("boi", 0, 0), ("ler", 31, 0), ("café", 70, 0), ("pump", 110, 9)),
            "boiler café\npump",
        ),
        (emf(("lens", 0, 0), ("iris", 0, 9))[:-60], "lens"),
        (emf(("glyph numbers", 0, 0), options=0x10), ""),
        (emf(("xyab", 0, 0)) + b"MathType", ""),
        (wmf((0x0521, b"\3\0\xe9t\xe9\0" + bytes(4))), "été"),
        (wmf((0x02FB, bytes(13) + b"\xcc"), (0x0A32, bytes(4) + b"\2\0\0\0\xe4\xe0")), "да"),
        (wmf((0x0A32, bytes(4) + b"\4\0\4\0" + b"clipping" + b"lens")), "lens"),
        (bytes(100), ""),
    ],
    ids=range(8),
)
def test_the_text_of_a_vector_picture(read, picture, text):
    body = p("Figure") + drawing('<a:blip r:embed="p.wmf"/>')
    [document] = read("a.docx", word(body, ("image", "p.wmf", picture)))
    assert document.text == f"Figure\n\n{text}".strip()


def test_an_objects_markup_counts_towards_a_parser_process():
    inner = word(p("lens") * 100)
    plain, holding = (Package(ByteFile.of("a.docx", data)) for data in (in_word(), in_word(inner)))
    assert holding.markup_size - plain.markup_size > Package(ByteFile.of("b", inner)).markup_size
