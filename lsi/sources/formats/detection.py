"""Which reader a file gets: by its first bytes, then by its suffix, then by its first lines."""

from collections.abc import Callable, Iterator

from lsi.errors import InputError
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats import (
    delimited,
    docx,
    epub,
    html,
    json,
    jsonl,
    markdown,
    notebook,
    opendocument,
    parquet,
    pdf,
    plain,
    pptx,
    rst,
    rtf,
    smart,
    spreadsheet,
    trec,
    xml,
)
from lsi.sources.formats.package import COMPOUND_MAGIC, ZIP_MAGIC, Package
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
_OFFICE = (
    ".docx",
    ".docm",
    ".dotx",
    ".pptx",
    ".pptm",
    ".ppsx",
    ".potx",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xltx",
)
_PACKAGES = (*_OFFICE, ".odt", ".ott", ".odp", ".otp", ".ods", ".ots", ".epub")
# These pass for plain text, but would become one document of markup.
_MARKUP = (".eps", ".ps", ".svg")


def binary_reader(file: ByteFile) -> BinaryReader | None:
    """None for a file that may be text."""
    suffix = uncompressed_name(file.path).suffix.lower()
    if pdf.recognises(file.head) or suffix == ".pdf":
        return pdf.read
    if file.head.startswith(ZIP_MAGIC) and suffix in (*_PACKAGES, ".doc", ".xls", ""):
        return _read_package
    if file.head.startswith(b"{\\rtf"):
        return rtf.read
    if file.head.startswith(b"PAR1") and suffix in (".parquet", ".pq", ""):
        return parquet.read
    if file.head.startswith(COMPOUND_MAGIC) and suffix in (".xls", ".xlt"):
        return spreadsheet.read_xls
    if file.head.startswith(COMPOUND_MAGIC) and suffix in (*_OFFICE, ".doc"):
        cause = "encrypted, or in" if suffix in _OFFICE else "in"
        raise InputError(f"{cause} Office's old format: save it as .docx or .xlsx, no password")
    if suffix in _PACKAGES:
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
    if suffix == ".xml":
        return xml.read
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


def _read_package(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    package = Package(file)
    folders = {
        name.replace("\\", "/").lstrip("/").partition("/")[0].lower() for name in package.names
    }
    kind = package.read("mimetype") if "mimetype" in package.names else b""
    if "word" in folders:
        return docx.read(package, options)
    if "ppt" in folders:
        return pptx.read(package, options)
    if "xl" in folders or b"opendocument.spreadsheet" in kind:
        return spreadsheet.read(package, options)
    if "content.xml" in folders:
        return opendocument.read(package, options)
    if "META-INF/container.xml" in package.names:
        return epub.read(package, options)
    raise InputError("a zip archive that is no document: unpack it")
