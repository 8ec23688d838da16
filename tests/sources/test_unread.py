import base64
import binascii
import io
import random
import struct
import zipfile

import docx
import pytest

from lsi.sources.formats import spreadsheet
from lsi.sources.formats.package import COMPOUND_MAGIC

NOISE = random.Random(0).randbytes(1001)
WRAPPED = base64.encodebytes(NOISE).decode()
BASE64 = WRAPPED.replace("\n", "")
PEM = f"-----BEGIN CERTIFICATE-----\n{WRAPPED}-----END CERTIFICATE-----\n"
UUENCODED = b"".join(binascii.b2a_uu(NOISE[n : n + 45]) for n in range(0, 1001, 45)).decode()


def archive(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as package:
        for name, content in parts.items():
            package.writestr(name, content)
    return data.getvalue()


def compound(stream):
    """A header, a sector of the allocation table, and a directory with one empty stream."""
    end, free = 0xFFFFFFFE, 0xFFFFFFFF
    header = struct.pack("<16x5H6x9I", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, end, 0, end, 0)
    table = struct.pack("<2I", 0xFFFFFFFD, end).ljust(512, b"\xff")
    directory = b""
    for name, kind, child in (("Root Entry", 5, 1), (stream, 2, free)):
        fields = (name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, free, free, child, end, 0)
        directory += struct.pack("<64sH2B3I36xIQ", *fields)
    start = (COMPOUND_MAGIC + header + bytes(4)).ljust(512, b"\xff")
    return start + table + directory.ljust(512, b"\0")


def folded(line):
    return "\n ".join(line[n : n + 74] for n in range(0, len(line), 74))


UNREAD = [
    (".doc", compound("WordDocument"), "save it as .docx"),
    (".ppt", compound("PowerPoint Document"), "as .pptx"),
    (".msg", compound("__properties_version1.0"), "Outlook message"),
    (".xlsx", compound("EncryptedPackage"), "password"),
    (".pst", b"!BDN" + NOISE, "mbox"),
    (".pages", archive({"Index/Document.iwa": NOISE}), "Pages"),
    (
        ".odg",
        archive({"mimetype": "vnd.oasis.opendocument.graphics", "content.xml": ""}),
        "drawing",
    ),
    (".xps", archive({"FixedDocSeq.fdseq": ""}), "XPS"),
    (".zip", archive({"a.txt": "lens"}), "unpack"),
    (".tar", bytes(257) + b"ustar" + NOISE, "tar archive"),
    (".djvu", b"AT&TFORM" + NOISE, "DjVu"),
    (".mobi", bytes(60) + b"BOOKMOBI" + NOISE, "EPUB"),
    (".jpg", b"\xff\xd8\xff\xe0" + NOISE, "OCR"),
    (".mp3", b"ID3\x03" + NOISE, "audio"),
    (".mp4", b"\0\0\0\x18ftypmp42" + NOISE, "video"),
    (".db", b"SQLite format 3\0" + NOISE, "SQLite"),
    (".ps", "%!PS-Adobe-3.0\n0 0 moveto", "PostScript"),
    (".svg", '<?xml version="1.0"?><!-- a --><svg xmlns="a"/>', "SVG"),
    (".key", PEM * 2, "certificate"),
    (".fodt", '<?xml version="1.0"?>\n<office:document xmlns:office="a"/>', "flat OpenDocument"),
    (".xml", '<?mso-application a?><w:wordDocument xmlns:w="a"/>'.encode("utf-16"), "Word 2003"),
    (".xls", '<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"/>', "Excel 2003"),
    (".b64", WRAPPED, "base64"),
]


@pytest.mark.parametrize(("suffix", "content", "reason"), UNREAD, ids=[row[0] for row in UNREAD])
def test_an_unread_format_has_its_name_and_a_remedy(read, suffix, content, reason):
    for name in (f"a{suffix}", "a"):
        [skipped] = read(name, content)
        assert reason in skipped.reason
        assert ": " in skipped.reason


def test_a_suffix_names_a_format_that_has_no_mark(read):
    assert "an image" in read("a.tga", NOISE)[0].reason


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("readme.doc", "lens"),
        ("Pose.msg", "float64 x"),
        ("answers.key", "lens"),
        ("a", "MZ is a make of motorcycle"),
        ("a.md", "<svg></svg> lens"),
        ("a.tex", "%! TEX program = xelatex"),
    ],
)
def test_text_is_read_whatever_it_resembles(read, name, text):
    assert read(name, text)[0].text == text


@pytest.mark.parametrize("name", ["a.doc", "a.pdf", "a.xls", "a.bak", "a"])
def test_content_overrules_the_suffix(read, name):
    letter = docx.Document()
    letter.add_paragraph("lens")
    letter.save(saved := io.BytesIO())
    assert read(name, saved.getvalue())[0].text == "lens"
    assert read(name, "<html><p>lens</p></html>")[0].text == "lens"


def test_exports_that_pose_as_excel_files(read):
    assert read("a.xls", "<table><tr><td>lens</td></tr></table>")[0].text == "lens"
    assert [row.id for row in read("a.xls", "id\ttext\na\tlens\nb\tretina\n")] == ["a", "b"]


def test_a_workbook_without_a_suffix_goes_to_its_reader(read, monkeypatch):
    monkeypatch.setattr(spreadsheet, "read_xls", lambda file, _: [file.whole().read()])
    assert read("a", compound("Workbook")) == [compound("Workbook")]


def test_a_package_is_told_by_its_stated_type(read, monkeypatch):
    monkeypatch.setattr(spreadsheet, "read", lambda package, _: package.names)
    parts = {"[Content_Types].xml": "spreadsheetml.sheet.main+xml", "workbook.xml": ""}
    assert read("a.xlsx", archive(parts)) == list(parts)


@pytest.mark.parametrize(
    ("encoded", "left"),
    [
        (f"![eye](data:image/png;base64,{BASE64})", "![eye]( )"),
        (folded(f"PHOTO;ENCODING=b;TYPE=JPEG:{BASE64}"), "PHOTO;ENCODING=b;TYPE=JPEG:"),
        (WRAPPED, ""),
        (base64.encodebytes(NOISE[:999]).decode(), ""),
        (base64.encodebytes(NOISE[:57]).decode() * 2, ""),
        (base64.encodebytes(b"the lens of the eye " * 40).decode(), ""),
        (base64.encodebytes(b"BM6" + bytes(900) + b"\xfa" * 3).decode(), ""),
        ("> " + WRAPPED.replace("\n", "\n> "), "> >"),
        (PEM, ""),
        (f"begin 644 a.bin\n{UUENCODED}`\nend", "begin 644 a.bin"),
        (NOISE.hex(), ""),
    ],
    ids=range(11),
)
def test_encoded_data_gives_no_words_and_moves_no_line(read, encoded, left):
    source = f"# Eye\n\n{encoded}\nretina\n\n# Lens\n\ncornea"
    [document] = read("a.md", source)
    assert " ".join(document.text.split()) == " ".join(f"# Eye {left} retina # Lens cornea".split())
    assert document.text.count("\n") == source.count("\n")
    assert document.text[document.headings[1].start :].startswith("# Lens")


@pytest.mark.parametrize(
    "text",
    [
        "https://example.org/Docs/2024/ReferenceManual/Chapter12/HowToBleedTheRadiator/SecondFloor/Notes",
        "AbstractSingletonProxyFactoryBeanConfigurationPostProcessor2ForHTTPRequestHandlerAdapters",
        "ACGTacgtAAAAAAAATTGACCAGT" * 9,
        f"sha512 {NOISE[:64].hex()}",
        f"{NOISE[:32].hex()}\n" * 9 + "end",
        "-----BEGIN CERTIFICATE-----\npaste yours here\n-----END CERTIFICATE-----",
        "-" * 200,
    ],
    ids=range(7),
)
def test_long_names_and_checksums_are_kept(read, text):
    assert read("a.md", text)[0].text == text
