"""Which reader a file gets: by its first bytes, then by its suffix, then by its first lines."""

from collections.abc import Callable, Iterator

from lsi.errors import InputError
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats import (
    delimited,
    docx,
    html,
    json,
    jsonl,
    markdown,
    office,
    pdf,
    plain,
    rst,
    smart,
    trec,
    xlsx,
)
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
}
_BY_CONTENT: list[tuple[Callable[[str], bool], TextReader]] = [
    (smart.recognises, smart.read),
    (trec.recognises, trec.read),
    (html.recognises, html.read),
]
_OFFICE = (".docx", ".xlsx", ".xlsm")
# These pass for plain text, but would become one document of markup.
_MARKUP = (".eps", ".ps", ".rtf", ".svg")


def binary_reader(file: ByteFile) -> BinaryReader | None:
    """None for a file that may be text."""
    suffix = uncompressed_name(file.path).suffix.lower()
    if pdf.recognises(file.head) or suffix == ".pdf":
        return pdf.read
    if file.head.startswith(office.ZIP_MAGIC) and suffix in (*_OFFICE, ""):
        return _read_office
    if file.head.startswith(office.COMPOUND_MAGIC) and suffix in (*_OFFICE, ".doc", ".xls"):
        cause = "encrypted, or in" if suffix in _OFFICE else "in"
        raise InputError(f"{cause} Office's old format: save it as .docx or .xlsx, no password")
    if suffix in _OFFICE:
        raise InputError(f"not a {suffix} file, despite its name: rename it or save it again")
    if suffix in _MARKUP:
        raise InputError(f"{suffix} files are not read: convert it to PDF or text")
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


def _read_office(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    package, names = office.open_package(file)
    if any(name.startswith("word/") for name in names):
        return docx.read(file.path, package)
    if any(name.startswith("xl/") for name in names):
        return xlsx.read(file.path, package, options)
    raise InputError("a zip archive that is not DOCX or XLSX: unpack it")
