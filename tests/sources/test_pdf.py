import pickle

import pytest

from lsi.sources.formats.pdf.native import extract

HELVETICA = "/Subtype/Type1/BaseFont/Helvetica"
ACUTE, GRAVE, DIERESIS, DOTLESS_I = r"\302", r"\301", r"\310", r"\365"


def stream(content):
    return f"<</Length {len(content)}>>\nstream\n{content}\nendstream"


def pdf(*pages, font=HELVETICA, extra="null", form=""):
    """A page is its text operators and its annotations. ``extra`` is object 4."""
    objects = [f"<</Type/Catalog/Pages 2 0 R{form}>>", "", f"<</Type/Font{font}>>", extra]
    kids = []
    for shown, *annotations in pages:
        number = len(objects) + 1
        kids.append(f"{number} 0 R")
        references = " ".join(f"{number + 2 + n} 0 R" for n in range(len(annotations)))
        objects += [
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Contents {number + 1} 0 R"
            f"/Resources<</Font<</F 3 0 R>>>>/Annots[{references}]>>",
            stream(f"BT /F 12 Tf 14 TL 172 500 Td {shown} ET"),
            *(f"<</Type/Annot/Rect[9 9 99 29]{each}>>" for each in annotations),
        ]
    objects[1] = f"<</Type/Pages/Kids[{' '.join(kids)}]/Count {len(kids)}>>"
    body = "".join(f"{n} 0 obj\n{each}\nendobj\n" for n, each in enumerate(objects, start=1))
    return f"%PDF-1.4\n{body}trailer\n<</Root 1 0 R>>\n%%EOF\n".encode()


def drawn(glyphs, before="", steps=None):
    """A line of glyphs from left to right, each given as the text that it stands for.

    ``steps`` has the gaps before some glyphs, by index, in thousandths of the font's size.
    """
    codes = {glyph: 65 + n for n, glyph in enumerate(dict.fromkeys(glyphs))}
    pairs = " ".join(f"<{n:02x}> <{glyph.encode('utf-16-be').hex()}>" for glyph, n in codes.items())
    meanings = stream(f"begincmap {len(codes)} beginbfchar {pairs} endbfchar endcmap")
    steps = steps or {}
    moves = (f"{-steps.get(n, 0)} <{codes[glyph]:02x}>" for n, glyph in enumerate(glyphs))
    shown = f"{before} [{' '.join(moves)}] TJ"
    return pdf([shown], font="/Subtype/Type1/BaseFont/Courier/ToUnicode 4 0 R", extra=meanings)


def numbered(text):
    """Glyph numbers as in most TrueType fonts, in a font that does not explain them."""
    return f"<{''.join(f'{ord(letter) - 29:04x}' for letter in text)}> Tj"


UNEXPLAINED = (
    "/Subtype/Type0/BaseFont/X/Encoding/Identity-H/DescendantFonts[<</Type/Font/BaseFont/X"
    "/Subtype/CIDFontType2/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>>>]"
)


@pytest.mark.parametrize("form", ["", "/AcroForm<</Fields[4 0 R]>>"])
def test_form_values_are_on_their_page_and_once(read, form):
    inherited = "/Subtype/Widget/Parent 4 0 R"
    first = ["(Name) Tj", inherited, inherited, "/Subtype/Widget/FT/Tx/T(pin)/Ff 8192/V(secret)"]
    second = [
        "(Town) Tj",
        inherited,
        "/Subtype/Widget/FT/Ch/Ff 131072/T(town)/Opt[[(OS)(Oslo)][(RO)(Rome)]]/V(RO)",
        "/Subtype/Widget/FT/Ch/Ff 393216/T(typed)/Opt[(red)]/V(mauve)",
        "/Subtype/Widget/FT/Ch/Ff 2097152/T(many)/Opt[(rods)(iris)(cones)]/V[(rods)(cones)]",
        "/Subtype/Widget/FT/Btn/T(box)/V/Off",
    ]
    parent = "<</FT/Tx/T(name)/V(Alice)/Kids[7 0 R 8 0 R 12 0 R]>>"
    [document] = read("a.pdf", pdf(first, second, extra=parent, form=form))
    assert document.text == "Name\n\nAlice\fTown\n\nRome\n\nmauve\n\nrods, cones"


def test_an_inherited_password_is_not_read(read):
    page = ["(PIN) Tj", "/Subtype/Widget/Parent 4 0 R"]
    parent = "<</FT/Tx/T(pin)/Ff 8192/V(secret)/Kids[7 0 R]>>"
    assert read("a.pdf", pdf(page, extra=parent))[0].text == "PIN"


def test_a_form_with_no_other_text_is_not_scanned(read_all):
    [document] = read_all("a.pdf", pdf(["", "/Subtype/Widget/FT/Tx/T(a)/V(Alice)"]))
    assert document.text == "Alice"


def test_comments_are_read_once(read):
    page = [
        "(the clear lens) Tj",
        "/Subtype/Text/Contents(a note)",
        "/Subtype/Popup/Contents(its window)",
        "/Subtype/FreeText/RC(<p>rods &amp; cones</p>)",
        "/Subtype/Highlight/Contents(clear lens)",
        "/Subtype/Highlight/Contents(is it?)",
        "/Subtype/Text/F 2/Contents(hidden)",
        "/Subtype/Link/Contents(go there)",
    ]
    [document] = read("a.pdf", pdf(["(iris) Tj"], page))
    assert document.text == "iris\fthe clear lens\n\na note\n\nrods & cones\n\nis it?"


def test_a_scan_with_a_comment_still_asks_for_ocr(read_all):
    notice, document = read_all("a.pdf", pdf(["", "/Subtype/Text/Contents(paid)"]))
    assert "OCR" in notice.text
    assert document.text == "paid"


@pytest.mark.parametrize(
    ("shown", "text"),
    [
        (f"[(prot)-111({ACUTE})444(eg)-111({ACUTE})444(e)] TJ", "protégé"),
        (f"[(prote)444({ACUTE})-111(ge)444({ACUTE})] TJ", "protégé"),
        (f"[(na)27({DIERESIS})306({DOTLESS_I}ve)] TJ", "naïve"),
        (f"[(cr)-111({ACUTE})444(ee tr)-111({GRAVE})444(es)] TJ", "crée très"),
        (f"(prote{ACUTE}ge{ACUTE} prot{ACUTE}eg{ACUTE}e) Tj", "protégé protégé"),
        (f"(he{ACUTE}s l{ACUTE}eau don{ACUTE}t) Tj", "he´s l´eau don´t"),
        (f"(echo {GRAVE}date{GRAVE} a^e ~n {GRAVE}one{ACUTE}) Tj", "echo `date` a^e ~n `one´"),
    ],
)
def test_accents_join_their_letters(read, shown, text):
    assert read("a.pdf", pdf([shown]))[0].text == text


@pytest.mark.parametrize("turned", ["", "0 1 -1 0 300 100 Tm"])
@pytest.mark.parametrize(
    ("glyphs", "text"),
    [
        ("שלום עולם"[::-1], "שלום עולם"),
        ("ןאכ Blue Sky 2 םע 45.5% םולש", "שלום 45.5% עם Blue Sky 2 כאן"),
        ("say םלוע םולש to them", "say שלום עולם to them"),
        ("\ufee1\ufefc\ufeb3", "سلام"),
        (["م", "لا", "س"], "سلام"),
        (["د", "محم"], "محمد"),
    ],
    ids=["words", "mixed", "quoted", "presentation forms", "ligature", "long ligature"],
)
def test_right_to_left_text_is_in_reading_order(read, glyphs, text, turned):
    assert read("a.pdf", drawn(glyphs, turned))[0].text == text


def test_a_narrow_gap_parts_right_to_left_words(read):
    assert read("a.pdf", drawn("שלוםעולם"[::-1], steps={4: 140}))[0].text == "שלום עולם"


def test_glyph_numbers_are_not_indexed(read_all):
    page = [numbered("The lens of the eye bends light to the retina")]
    [skipped] = read_all("a.pdf", pdf(page, font=UNEXPLAINED))
    assert "fonts that do not say" in skipped.reason
    notice, document = read_all(
        "a.pdf", pdf([*page, "/Subtype/Text/Contents(paid)"], font=UNEXPLAINED)
    )
    assert notice.text.startswith("1 of 1 pages, from page 1, have text in fonts")
    assert document.text == "paid"


def test_glyph_numbers_that_are_the_characters_are_kept(read):
    text = "The lens of the eye bends light to the retina"
    page = [f"<{text.encode('utf-16-be').hex()}> Tj"]
    assert read("a.pdf", pdf(page, font=UNEXPLAINED))[0].text == text


def test_what_is_extracted_can_leave_its_process():
    contents = extract(pdf(["(lens) Tj", "/Subtype/Widget/FT/Tx/T(a)/V(Alice)"]))
    assert pickle.loads(pickle.dumps(contents)) == contents
