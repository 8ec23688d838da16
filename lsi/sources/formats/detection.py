"""Which reader a file gets: by its first bytes, then by its suffix, then by its first lines."""

from collections.abc import Callable, Iterator

from lsi.errors import InputError
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats import (
    containers,
    delimited,
    html,
    json,
    jsonl,
    markdown,
    notebook,
    parquet,
    pdf,
    plain,
    rst,
    rtf,
    smart,
    trec,
    unread,
    xml,
)
from lsi.sources.formats.mail import recognition as mail
from lsi.sources.formats.package import COMPOUND_MAGIC, ZIP_MAGIC
from lsi.sources.opening import ByteFile, uncompressed_name
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import STDIN, Item

BinaryReader = Callable[[ByteFile, ReadOptions], Iterator[Item]]
TextReader = Callable[[TextFile, ReadOptions], Iterator[Item]]

_BY_SUFFIX: dict[str, TextReader] = {
    **dict.fromkeys((".csv", ".tsv"), delimited.read),
    **dict.fromkeys((".htm", ".html", ".xhtml"), html.read),
    **dict.fromkeys((".jsonl", ".ndjson"), jsonl.read),
    **dict.fromkeys((".md", ".markdown", ".mdx"), markdown.read),
    **dict.fromkeys((".rst", ".rest"), rst.read),
    ".ipynb": notebook.read,
}
_BY_CONTENT: list[tuple[Callable[[str], bool], TextReader]] = [
    (smart.recognises, smart.read),
    (trec.recognises, trec.read),
    (html.recognises, html.read),
]
_XML = (".atom", ".dita", ".docbook", ".fb2", ".gpx", ".kml", ".rss", ".tei", ".xlf", ".xml")
_PACKAGES = (
    *(".docm", ".docx", ".dotm", ".dotx", ".epub", ".odt", ".ott"),
    *(".odp", ".otp", ".potm", ".potx", ".ppsm", ".ppsx", ".pptm", ".pptx"),
    *(".ods", ".ots", ".xlam", ".xlsb", ".xlsm", ".xlsx", ".xltm", ".xltx"),
)


def is_mail(file: ByteFile) -> bool:
    """Mail is read apart from the rest, since it holds files of every other format."""
    suffix = uncompressed_name(file.path).suffix.lower()
    return _BY_SUFFIX.get(suffix, html.read) is html.read and mail.recognises(file)


def binary_reader(file: ByteFile) -> BinaryReader | None:
    """None for a file that may be text. A format that is not read raises its reason."""
    suffix = uncompressed_name(file.path).suffix.lower()
    if pdf.recognises(file.head):
        return pdf.read
    if rtf.recognises(file.head):
        return rtf.read
    if file.head.startswith(COMPOUND_MAGIC):
        return containers.read_compound
    if file.head.startswith(b"PAR1") and (suffix == ".parquet" or unread.is_binary(file)):
        return parquet.read
    if suffix in _BY_SUFFIX and not unread.is_binary(file):  # A page may start with a drawing.
        return None
    if unread_format := unread.by_content(file) or _unread_by_suffix(file):
        raise unread_format.error()
    if file.head.startswith(ZIP_MAGIC):
        return containers.read_zip
    if suffix in (".pdf", *_PACKAGES) and html.recognises(file.narrow_head.decode("latin-1")):
        return None
    if suffix == ".pdf":
        return pdf.read
    if suffix in _PACKAGES:
        raise InputError(f"not a {suffix} file, despite its name: rename it or save it again")
    return None


def text_reader(file: TextFile, options: ReadOptions) -> TextReader:
    name = file.name
    suffix = name.suffix.lower()
    if suffix in (".jsonl", ".ndjson") and json.spans_lines(file.head):
        return json.read
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    if name.name.endswith(".rst.txt"):  # As Sphinx publishes its sources.
        return rst.read
    if jsonl.recognises(file):
        return jsonl.read
    for recognises, read in _BY_CONTENT:
        if recognises(file.head):
            return read
    if suffix in _XML or (not suffix and file.head.startswith("<?xml ")):
        return xml.read
    if suffix in (".doc", ".xls") and file.head.lstrip().startswith("<"):  # A web site's export.
        return html.read
    if suffix == ".xls":
        return delimited.read
    if suffix == ".json":
        return json.read
    if suffix in ("", ".txt") and json.recognises(file.head):
        return json.read_guessed
    if suffix in ("", ".txt", ".dat", ".tab") and delimited.recognises(file, options):
        return delimited.read
    if file.path == STDIN and markdown.recognises(file.head):
        return markdown.read
    return plain.read


def may_be_junk(file: TextFile, reader: TextReader) -> bool:
    """A page or a file of records is read whatever it quotes or embeds."""
    if file.name.suffix.lower() in _BY_SUFFIX:
        return False
    return reader in (plain.read, json.read, json.read_guessed, delimited.read)


def _unread_by_suffix(file: ByteFile) -> unread.Format | None:
    """A zip archive that is named as an old Office file is mostly a new one."""
    found = unread.by_suffix(file)
    is_renamed = found in (unread.WORD, unread.POWERPOINT) and file.head.startswith(ZIP_MAGIC)
    return None if is_renamed else found
