"""Formats that are known but not read: what each is, and what to do about it."""

import re
from functools import cache
from typing import NamedTuple

from lsi.errors import InputError
from lsi.sources.opening import ByteFile, uncompressed_name


class UnreadFormatError(InputError):
    """The file is sound, but there is no reader for it."""


class Format(NamedTuple):
    """``start`` is a pattern for the first bytes, and ``suffixes`` are separated by spaces."""

    name: str
    remedy: str
    suffixes: str = ""
    start: bytes = b""

    def error(self) -> UnreadFormatError:
        return UnreadFormatError(f"{self.name}: {self.remedy}")


_TO_PDF = "export it as PDF"
_EXCLUDE = "leave it out with --exclude"
_TO_MBOX = "export its mail as mbox or .eml"

WORD = Format("a document in Word's old format", "save it as .docx", "doc dot wbk")
POWERPOINT = Format("slides in PowerPoint's old format", "save them as .pptx", "ppt pps pot")
OUTLOOK = Format("an Outlook message", "save it as .eml", "msg oft")
ENCRYPTED = Format("an encrypted Office file", "save it without a password")
COMPOUND = Format("a compound file that is no document", f"{_TO_PDF} from its own program")
VISIO = Format("a Visio drawing", _TO_PDF, "vsd vsdx vsdm vss vssx vst vstx")
DRAWING = Format("an OpenDocument drawing or formula", _TO_PDF, "odg otg odf odc sxd")
DATABASE = Format(
    "a database",
    "export its tables as CSV",
    "accdb db dbf duckdb mdb odb",
    rb".{4}Standard (?:Jet|ACE) DB",
)
IWORK = Format(
    "a Pages, Keynote or Numbers file", "export it as .docx, .pptx or .xlsx", "pages key numbers"
)
XPS = Format("an XPS document", "convert it to PDF", "xps oxps")
ZIP = Format("a zip archive", "unpack it", "zip zipx apk cbz ear egg jar nupkg war whl xpi")

# These count only in a file that is not text: notes may be called "notes.doc", or start with "MZ".
_BINARY = (
    *(WORD, POWERPOINT, OUTLOOK, VISIO, DRAWING, IWORK, XPS, ZIP),
    Format("an SQLite database", "export its tables as CSV", "sqlite sqlite3", rb"SQLite format 3"),
    DATABASE,
    Format("an Outlook data file", f"{_TO_MBOX}, as readpst does", "pst ost olm", rb"!BDN"),
    Format("an Outlook Express folder", _TO_MBOX, "dbx", rb"\xcf\xad\x12\xfe"),
    Format("Outlook's winmail.dat", "unpack it, as tnef does", "tnef", rb"\x78\x9f\x3e\x22"),
    Format("a OneNote notebook", _TO_PDF, "one onepkg onetoc2", rb"\xe4\x52\x5c\x7b\x8c\xd8"),
    Format("a Publisher or InDesign file", _TO_PDF, "pub indd idml"),
    Format("a WordPerfect document", "save it as .docx", "wpd wp wp5 wp6", rb"\xffWPC"),
    Format("an old word processor's file", "save it as .docx", "wps wri lwp hwp hwpx sdw cwk"),
    Format(
        "an old spreadsheet",
        "save it as .xlsx",
        "123 wk1 wk3 wk4 wks qpw wb3 sdc sxc",
        rb"\x09[\x00\x02\x04\x08][\x04-\x10]\x00",  # Excel, before it used compound files.
    ),
    Format("a DjVu document", "convert it to PDF with its text", "djvu djv", rb"AT&TFORM"),
    Format(
        "a Kindle or Palm book",
        "convert it to EPUB",
        "mobi azw azw3 kfx prc",
        rb".{60}(?:BOOKMOBI|TEXtREAd)",
    ),
    Format("a compiled help file", "unpack its HTML pages", "chm", rb"ITSF"),
    Format("a Safari web archive", "save the page as HTML", "webarchive"),
    Format("a binary property list", "convert it to XML with plutil", "", rb"bplist0"),
    Format("a DVI file", "convert it to PDF", "dvi", rb"\xf7\x02\x01\x83"),
    Format("PostScript", "convert it to PDF", "", rb"\xc5\xd0\xd3\xc6"),
    Format("a tar archive", "unpack it", "tar tgz", rb".{257}ustar"),
    Format(
        "an archive or a disk image",
        "unpack it",
        "7z ar arj cab cbr cpio deb dmg iso lha lzh rar rpm",
        rb"7z\xbc\xaf|Rar!\x1a|MSCF\0|!<arch>\n|\xed\xab\xee\xdb|PK\x05\x06|PK\x07\x08",
    ),
    Format(
        "compressed by something other than gzip",
        "unpack it",
        "br bz2 lz lz4 lzma tbz2 txz xz z zst",
        rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|\x04\x22\x4d\x18|\x1f\x9d|LZIP",
    ),
    Format(
        "an image",
        "if it shows text, make a PDF of it with OCR",
        "avif bmp cr2 dcm dng emf gif heic heif icns ico jp2 jpeg jpg jxl nef pbm pcx pgm png "
        "ppm psd tga tif tiff webp wmf xcf",
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF.{4}WEBP|8BPS|BM.{4}\0{4}"
        rb"|.{4}ftyp(?:hei|mif1|avif)",
    ),
    Format(
        "audio",
        "index a transcript of it",
        "aac aif aiff amr au flac m4a m4b mid midi mp3 oga ogg opus wav wma",
        rb"ID3[\x02-\x04]|\xff[\xf2\xf3\xfb]|fLaC|OggS|RIFF.{4}WAVE|FORM.{4}AIF|MThd|\.snd"
        rb"|.{4}ftypM4[AB]",
    ),
    Format(
        "video",
        "index its subtitles or a transcript",
        "3gp avi flv m4v mkv mov mp4 mpeg mpg ogv swf webm wmv",
        rb".{4}ftyp|\x1a\x45\xdf\xa3|RIFF.{4}AVI |FLV\x01|\0\0\x01[\xb3\xba]",
    ),
    Format(
        "binary data for statistics",
        "export it as CSV",
        "arrow avro dta feather h5 hdf5 mat nc npy npz orc pickle pkl rdata rds sas7bdat sav",
        rb"\x93NUMPY|\x89HDF|ARROW1|Obj\x01|\$FL2",
    ),
    Format("a CAD drawing", _TO_PDF, "dwg", rb"AC10\d\d"),
    Format("a font", _EXCLUDE, "eot otf pfb ttc ttf woff woff2", rb"wOF[F2]|OTTO\0|ttcf"),
    Format("a certificate, key or signature", _EXCLUDE, "cer crt der jks p12 p7b p7s pfx sig"),
    Format("an encrypted file", "decrypt it", "age gpg kdbx p7m pgp"),
    Format(
        "a compiled program",
        "index its source",
        "a class dll dylib exe msi o pyc so wasm",
        rb"\x7fELF|MZ|\xca\xfe\xba\xbe|[\xce\xcf]\xfa\xed\xfe|\0asm",
    ),
)

_XML_PROLOG = rb"(?:\s++|<\?[^>]*+>|<!--(?>.*?-->)|<!DOCTYPE[^>\[]*+(?:\[[^\]]*+\]\s*+)?>)*+"
_PEM_BLOCK = (
    rb"-----BEGIN (?!PGP SIGNED)[A-Z0-9 ]++-----(?=.{0,300}?\n[A-Za-z0-9+/]{12}|.{0,20}\Z)"
    rb"(?>.*?(?:-----END [A-Z0-9 ]++-----|\Z))\s*+"
)
# These pass for text, but would become a document of markup or digits.
_TEXTUAL = (
    Format("PostScript", "convert it to PDF", "eps ps", rb"\x04?%!(?:PS|[\r\n])|\x1b%-12345X"),
    Format("an SVG drawing", _TO_PDF, "svg svgz", _XML_PROLOG + rb"<(?:svg:)?svg[\s>]"),
    Format("a draw.io diagram", _TO_PDF, "", _XML_PROLOG + rb"<mxfile[\s>]"),
    Format(
        "a flat OpenDocument file",
        "save it as .odt, .ods or .odp",
        "fodg fodp fods fodt",
        _XML_PROLOG + rb"<office:document[\s>]",
    ),
    Format("Word 2003 XML", "save it as .docx", "", _XML_PROLOG + rb"<\w+:wordDocument[\s>]"),
    Format(
        "Excel 2003 XML",
        "save it as .xlsx",
        "",
        _XML_PROLOG + rb"<(?:ss:)?Workbook\s[^>]*?office:spreadsheet",
    ),
    Format("a flat Office file", "save it as .docx or .pptx", "", _XML_PROLOG + rb"<pkg:package\s"),
    Format(
        "a PGP-encrypted file", "decrypt it", "", rb"\s*+(?=-----BEGIN PGP MESS)%b\Z" % _PEM_BLOCK
    ),
    Format("a certificate, key or signature", _EXCLUDE, "", rb"\s*+(?:%b)++\Z" % _PEM_BLOCK),
    Format("Thunderbird's index of a folder", _EXCLUDE, "", rb"// <!-- <mdb:mork"),
    Format("a picture written as text", _EXCLUDE, "xbm xpm", rb"/\* XPM \*/"),
)
_BY_SUFFIX = {suffix: each for each in (*_BINARY, *_TEXTUAL) for suffix in each.suffixes.split()}
# Not the bell, backspace, form feed or escape, which logs and manual pages hold.
_CONTROLS = bytes([*range(0x07), *range(0x0E, 0x1A), *range(0x1C, 0x20)])
_SNIFF_SIZE = 4096


def by_content(file: ByteFile) -> Format | None:
    formats, pattern = _starts(is_binary(file))
    found = pattern.match(file.narrow_head)
    return formats[found.lastindex - 1] if found and found.lastindex else None


def by_suffix(file: ByteFile) -> Format | None:
    found = _BY_SUFFIX.get(uncompressed_name(file.path).suffix[1:].lower())
    return found if found and (found in _TEXTUAL or is_binary(file)) else None


def is_binary(file: ByteFile) -> bool:
    sample = file.narrow_head[:_SNIFF_SIZE]
    controls = len(sample) - len(sample.translate(None, _CONTROLS))
    return controls > len(sample) / 50


@cache
def _starts(with_binary: bool) -> tuple[list[Format], re.Pattern[bytes]]:
    """One pattern for all, since every file is tried. Its groups are in the formats' order."""
    formats = [each for each in (*_BINARY, *_TEXTUAL) if each.start]
    formats = [each for each in formats if with_binary or each in _TEXTUAL]
    return formats, re.compile(b"|".join(b"(?:%b)()" % each.start for each in formats), re.DOTALL)
