import datetime
import io
import struct
import sys
import zipfile

import pytest
import python_calamine
import xlwt
from openpyxl.comments import Comment
from xlwt.CompoundDoc import XlsDoc

from lsi.records import Document
from lsi.sources.formats.isolation import shared_parser_process
from lsi.sources.formats.package import COMPOUND_MAGIC
from tests.sources.samples import saved, workbook

STRICT = "http://purl.oclc.org/ooxml"


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def links(**targets):
    each = (
        f'<Relationship Id="{kind}" Type="{STRICT}/{kind}" Target="{target}"/>'
        for kind, target in targets.items()
    )
    return f"<Relationships>{''.join(each)}</Relationships>"


def strict(rows, strings="", spell=str):
    """A Strict workbook with no styles. ``spell`` changes the names of its parts."""
    spaces = f'xmlns="{STRICT}/spreadsheetml/main" xmlns:r="{STRICT}/officeDocument/relationships"'
    sheets = '<sheets><sheet name="a" r:id="worksheet"/></sheets>'
    parts = {
        "_rels/.rels": links(officeDocument="xl/workbook.xml"),
        "xl/workbook.xml": f"<workbook {spaces}>{sheets}</workbook>",
        "xl/_rels/workbook.xml.rels": links(worksheet="/xl/one.xml", sharedStrings="strings.xml"),
        "xl/one.xml": f"<worksheet {spaces}><sheetData>{rows}</sheetData></worksheet>",
        "xl/strings.xml": f"<sst {spaces}>{strings}</sst>",
    }
    return zipped({spell(name): content for name, content in parts.items()})


def ods(tables, styles="", manifest="<manifest/>"):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "style", "table", "text")
    )
    content = f"<office:document-content {spaces}>{styles}{tables}</office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": manifest})


def ods_table(*rows, attributes='table:name="a"'):
    return f"<table:table {attributes}>{''.join(rows)}</table:table>"


def ods_row(*cells, repeats=1):
    start = f'<table:table-row table:number-rows-repeated="{repeats}">'
    return f"{start}{''.join(cells)}</table:table-row>"


def ods_cell(shown, kind="string", repeats=1, inside="", **values):
    stated = "".join(f' office:{name.replace("_", "-")}="{each}"' for name, each in values.items())
    return (
        f'<table:table-cell office:value-type="{kind}"{stated} '
        f'table:number-columns-repeated="{repeats}">{inside}<text:p>{shown}</text:p>'
        "</table:table-cell>"
    )


def record(kind, data=b""):
    start = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
    return bytes([*start, len(data)]) + data


def string(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def binary_row(row, *cells):
    return record(0, struct.pack("<I13x", row)) + b"".join(cells)


def binary_cell(column, value, kind=6, style=0):
    data = string(value) if isinstance(value, str) else value
    return record(kind, struct.pack("<II", column, style) + data)


def xlsb(*rows, before_link=bytes(8), settings=0):
    """A workbook of one sheet. Style 1 is the format 000, and style 2 is a date."""
    styles = [record(47, struct.pack("<2xH", format_id)) for format_id in (0, 164, 14)]
    sheet = record(156, before_link + string("worksheet") + string("a"))
    return zipped(
        {
            "_rels/.rels": links(officeDocument="xl/workbook.bin"),
            "xl/workbook.bin": record(153, struct.pack("<I", settings)) + sheet,
            "xl/_rels/workbook.bin.rels": links(worksheet="one.bin"),
            "xl/one.bin": b"".join(rows),
            "xl/sharedStrings.bin": record(19, b"\0" + string("shared")),
            "xl/styles.bin": b"".join(
                [record(44, b"\xa4\0" + string("000")), styles[2], record(617), *styles]
            ),
        }
    )


def xls(cells):
    """A workbook of one sheet. ``cells`` has values and their formats by row and column."""
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for (row, column), (value, number_format) in cells.items():
        sheet.write(row, column, value, xlwt.easyxf(num_format_str=number_format))
    return saved(book)


def test_cells_of_a_workbook_keep_their_meaning(read):
    noon = datetime.datetime(2020, 3, 4, 12)
    header = ["ID", "Text", "n", "x", "day", "at", "done", "phone"]
    book = workbook(a=[["Tickets"], [], header, [7, "lens", 3.0, 0.5, noon.date(), noon, True, 12]])
    book["a"]["A4"].number_format = "000"
    book["a"]["H4"].number_format = r"00\-00"
    dates = {"day": "2020-03-04", "at": "2020-03-04T12:00:00"}
    metadata = {"n": 3, "x": 0.5, **dates, "done": True, "phone": "00-12"}
    assert read("a.xlsx", saved(book)) == [Document("007", "lens", "", metadata)]


def test_each_visible_sheet_is_a_table_of_its_own(read, tmp_path):
    table = [["text"], ["lens"]]
    book = workbook(a=table, sums=[["n", "m"], [1, 2]], b=table, secret=table, blank=[])
    book["secret"].sheet_state = "hidden"
    first, sums, second = read("a.xlsx", saved(book))
    assert (first.id, second.id) == (f"{tmp_path}/a.xlsx:a:2", f"{tmp_path}/a.xlsx:b:2")
    assert (sums.text, sums.metadata) == ("1 · 2", {"n": 1, "m": 2})


def test_a_sheet_that_reuses_ids_gets_its_name_before_them(read):
    table = [["id", "text"], [1, "lens"]]
    book = workbook(a=table, b=[*table, [2, "iris"]], c=[table[0], [3, "rod"]])
    assert [document.id for document in read("a.xlsx", saved(book))] == ["1", "b:1", "b:2", "3"]


@pytest.mark.parametrize("spell", [str, str.upper, lambda name: name.replace("/", "\\")])
def test_a_strict_workbook_from_another_writer(read, spell):
    strings = "<si><r><t>AB_x000D_\n</t></r><r><t>C D</t></r><rPh><t>guide</t></rPh></si>"
    row = (
        '<row><c s="" t="d"><v>2020-03-04T00:00:00</v></c><c t="s"><v>0</v></c>'
        '<c t="inlineStr"><is><t>x</t></is></c><c r="E1"><f>1+1</f><v>2</v></c></row>'
    )
    [document] = read("a.xlsx", strict(row, strings, spell))
    assert (document.id, document.text) == ("2020-03-04", "AB\nC D")
    assert document.tags == ("2020-03-04 · x · 2",)
    assert document.metadata["column 5"] == 2


@pytest.mark.parametrize(
    ("number_format", "value", "shown"),
    [
        ("h:mm", 0.5, "12:00:00"),
        ("[h]:mm", 1.5, "1 day, 12:00:00"),
        ('0.0 "days"', 1.5, 1.5),
        ("[Red]0.00", 1.5, 1.5),
        ("d mmm yy", 1, "1900-01-01"),
        ("d mmm yy", 1e12, 10**12),
    ],
)
def test_a_format_says_what_a_number_is(read, number_format, value, shown):
    book = workbook(a=[["text", "n"], ["lens", value]])
    book["a"]["B2"].number_format = number_format
    assert read("a.xlsx", saved(book))[0].metadata == {"n": shown}


def test_dates_counted_from_1904(read):
    book = workbook(a=[["text", "day"], ["lens", datetime.date(2020, 3, 4)]])
    book.epoch = datetime.datetime(1904, 1, 1)
    assert read("a.xlsx", saved(book))[0].metadata == {"day": "2020-03-04"}


def test_a_cell_far_from_the_others(read, tmp_path):
    book = workbook(a=[["id", "text"], [1, "lens"]])
    book["a"]["XFD1048576"] = "iris"
    _, far = read("a.xlsx", saved(book))
    assert (far.id, far.tags) == (f"{tmp_path}/a.xlsx:a:1048576", ("iris",))


def test_a_sheet_of_headings_alone_is_found(read):
    [document] = read("a.xlsx", saved(workbook(a=[["Name", "Description of the lens"]])))
    assert document.text == "Description of the lens"


def test_a_fraction_among_the_ids_keeps_its_row(read):
    book = workbook(a=[["id", "text"], [1.5, "lens"]])
    assert read("a.xlsx", saved(book)) == [Document("1.5", "lens")]


def test_comments_are_a_document(read, tmp_path):
    book = workbook(a=[["text"], ["lens"]])
    book["a"]["A2"].comment = Comment("scratched", "Ann")
    assert read("a.xlsx", saved(book))[1] == Document(f"{tmp_path}/a.xlsx:a:notes", "scratched")


def test_a_shared_string_cannot_multiply_without_limit(read):
    row = "<row>" + '<c t="s"><v>0</v></c>' * 100 + "</row>"
    [skipped] = read("a.xlsx", strict(row, f"<si><t>{'x' * 1_000_000}</t></si>"))
    assert "unpacks to over" in skipped.reason


def test_cells_of_an_ods_file_keep_their_meaning(read):
    header = ods_row(*map(ods_cell, ["id", "text", "x", "day", "at", "done"]))
    comment = "<office:annotation><text:p>scratched</text:p></office:annotation>"
    row = ods_row(
        ods_cell("007", "float", value=7),
        ods_cell("a<text:s/><text:span>lens</text:span>", inside=comment),
        ods_cell("50%", "percentage", value=0.5),
        ods_cell("4/3/20", "date", date_value="2020-03-04"),
        ods_cell("noon", "time", time_value="PT12H00M00S"),
        ods_cell("WAHR", "boolean", boolean_value="true"),
    )
    document, notes = read("a.ods", ods(ods_table(header, row)))
    metadata = {"x": 0.5, "day": "2020-03-04", "at": "12:00:00", "done": True}
    assert (document, notes.text) == (Document("007", "a lens", "", metadata), "scratched")


def test_empty_repeats_cost_nothing(read, tmp_path):
    gap = ods_row(ods_cell("", repeats=16384), repeats=1_000_000)
    table = ods_table(ods_row(ods_cell("text")), gap, ods_row(ods_cell("lens"), repeats=2))
    ids = [document.id for document in read("a.ods", ods(table))]
    assert ids == [f"{tmp_path}/a.ods:a:1000002", f"{tmp_path}/a.ods:a:1000003"]


@pytest.mark.parametrize(("rows", "columns"), [(10**9, 1), (1, 10**9)])
def test_filled_repeats_have_a_limit(read, rows, columns):
    table = ods_table(ods_row(ods_cell("lens", repeats=columns), repeats=rows))
    assert "unpacks to over" in read("a.ods", ods(table))[-1].reason


def test_a_hidden_ods_sheet_is_left_out(read, notices):
    style = (
        '<style:style style:name="s"><style:table-properties table:display="false"/></style:style>'
    )
    hidden = ods_table(ods_row(ods_cell("iris")), attributes='table:name="b" table:style-name="s"')
    content = ods(hidden + ods_table(ods_row(ods_cell("lens"))), style)
    assert [document.text for document in read("a.ods", content)] == ["lens"]
    assert "hidden sheet 'b' left out" in notices("a.ods", content)


def test_an_encrypted_ods_file(read):
    [skipped] = read("a.ods", ods("", manifest="<manifest:encryption-data/>"))
    assert skipped.reason.startswith("encrypted")


@pytest.mark.parametrize("before_link", [bytes(8), struct.pack("<3I", 0, 0, 1)])
def test_a_binary_workbook_of_any_release(read, tmp_path, before_link):
    rows = [binary_row(2, binary_cell(1, "text")), binary_row(4, binary_cell(1, "lens"))]
    [document] = read("a.xlsb", xlsb(*rows, before_link=before_link))
    assert document == Document(f"{tmp_path}/a.xlsb:a:5", "lens")


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        (binary_cell(1, struct.pack("<i", -7 << 2 | 2), kind=2), -7),
        (binary_cell(1, struct.pack("<i", 125 << 2 | 3), kind=2), 1.25),
        (binary_cell(1, struct.pack("<d", 0.5)[4:], kind=2), 0.5),
        (binary_cell(1, struct.pack("<d", 7), kind=5, style=1), "007"),
        (binary_cell(1, struct.pack("<d", 43894) + b"formula", kind=9, style=2), "2020-03-04"),
        (binary_cell(1, struct.pack("<d", float("nan")), kind=5, style=1), "nan"),
        (binary_cell(1, b"\1", kind=4), True),
        (binary_cell(1, b"\7formula", kind=11), "#DIV/0!"),
        (binary_cell(1, bytes(4), kind=7), "shared"),
        (binary_cell(1, b"\1" + string("rich") + b"fonts", kind=62), "rich"),
        (record(17, bytes(4) + string("short")), "short"),
    ],
)
def test_cells_of_a_binary_workbook_keep_their_meaning(read, cell, value):
    header = binary_row(0, binary_cell(0, "text"), binary_cell(1, "n"))
    [document] = read("a.xlsb", xlsb(header, binary_row(1, binary_cell(0, "lens"), cell)))
    assert document.metadata == {"n": value}


def test_binary_dates_counted_from_1904(read):
    row = binary_row(0, binary_cell(0, struct.pack("<d", 2), kind=5, style=2))
    assert read("a.xlsb", xlsb(row, settings=1))[0].text == "1904-01-03"


def test_comments_and_text_boxes_of_a_binary_workbook(read, tmp_path):
    data = io.BytesIO(xlsb())
    with zipfile.ZipFile(data, "a") as archive:
        archive.writestr("xl/_rels/one.bin.rels", links(comments="c.bin", drawing="d.xml"))
        archive.writestr("xl/c.bin", record(637, b"\1" + string("scratched")))
        archive.writestr("xl/d.xml", "<wsDr><p><t>boxed</t></p></wsDr>")
    notes = Document(f"{tmp_path}/a.xlsb:a:notes", "scratched\n\nboxed")
    assert read("a.xlsb", data.getvalue()) == [notes]


def test_a_binary_cell_far_from_the_others(read, tmp_path):
    rows = [binary_row(number, binary_cell(0, text)) for number, text in enumerate(["text", "a"])]
    _, far = read("a.xlsb", xlsb(*rows, binary_row(1_048_575, binary_cell(16_383, "iris"))))
    assert (far.id, far.tags) == (f"{tmp_path}/a.xlsb:a:1048576", ("iris",))


@pytest.mark.parametrize(
    "cell", [binary_cell(0, "lens")[:-1], binary_cell(0, b"\xff" * 3), binary_cell(0, b"", kind=5)]
)
def test_a_damaged_binary_sheet(read, cell):
    [skipped] = read("a.xlsb", xlsb(binary_row(0, cell)))
    assert skipped.reason.startswith("sheet 'a': damaged")


def test_cells_of_an_xls_file_keep_their_meaning(read):
    row = {
        "id": (7, "000"),
        "zip": (501, "00000"),
        "text": ("lens é", "General"),
        "x": (0.5, "0%"),
        "phone": (12, r"00\-00"),
        "day": (datetime.date(2020, 3, 4), "d/m/yy"),
        "done": (True, "General"),
    }
    cells = {(2, column): (name, "General") for column, name in enumerate(row, 1)}
    cells |= {(3, column): cell for column, cell in enumerate(row.values(), 1)}
    metadata = {"zip": "00501", "x": 0.5, "phone": "00-12", "day": "2020-03-04", "done": True}
    assert read("a.xls", xls(cells)) == [Document("007", "lens é", "", metadata)]


def test_comments_and_text_boxes_of_an_xls_file(read, tmp_path):
    """xlwt makes none, so their records are put at the end of its sheet."""

    def biff(kind, data):
        return struct.pack("<HH", kind, len(data)) + data

    book = xlwt.Workbook()
    book.add_sheet("a")
    pieces = [b"\0caf\xe9 ", b"\1" + "да".encode("utf-16-le"), b"\0its fonts"]
    note = biff(0x1B6, struct.pack("<10xH6x", 7)) + b"".join(biff(0x3C, each) for each in pieces)
    stream = book.get_biff_data()
    XlsDoc().save(data := io.BytesIO(), stream[:-4] + note + stream[-4:])
    assert read("a.xls", data.getvalue()) == [Document(f"{tmp_path}/a.xls:a:notes", "café да")]


def test_a_damaged_xls_file(read):
    [skipped] = read("a.xls", COMPOUND_MAGIC + bytes(600))
    assert skipped.reason.startswith("damaged")


@pytest.mark.parametrize(
    ("error", "reason"),
    [
        (type("PanicException", (BaseException,), {}), "damaged"),
        (python_calamine.PasswordError, "encrypted"),
    ],
)
def test_what_calamine_raises_becomes_a_reason(read, monkeypatch, error, reason):
    def fail(source):
        raise error

    monkeypatch.setattr(python_calamine, "load_workbook", fail)
    monkeypatch.setattr(sys, "frozen", True, raising=False)  # So that this process parses it.
    with shared_parser_process():
        [skipped] = read("a.xls", COMPOUND_MAGIC)
    assert skipped.reason.startswith(reason)
