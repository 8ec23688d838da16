"""An attached file to one stretch of text, by way of the reader that it would get on disk."""

from collections.abc import Callable, Iterator
from email.message import Message
from pathlib import PurePath

from lsi.records import Document
from lsi.sources.formats.mail import mime
from lsi.sources.formats.mail.charsets import to_text
from lsi.sources.formats.sections import Section, join
from lsi.sources.opening import ByteFile, uncompressed_name
from lsi.sources.outcomes import Item

# Reads a file of any format, given how many messages enclose it. It is handed in from above,
# because mail is itself one of those formats.
AnyReader = Callable[[ByteFile, int], Iterator[Item]]

# For a part without a name, in a format that its first bytes do not give away.
_SUFFIXES = {
    "application/json": ".json",
    "application/xml": ".xml",
    "text/csv": ".csv",
    "text/html": ".html",
    "text/markdown": ".md",
    "text/xml": ".xml",
}
# A cell that repeats the text is left out. To look through a long text for each would be quadratic.
_COMPARED_LENGTH = 10_000


def as_file(part: Message, name: str, encoding: str | None) -> ByteFile:
    data = mime.content(part)
    charset = part.get_content_charset()
    # Markup may declare its own encoding, but for other text the mail's rules are the only hope.
    is_text = part.get_content_maintype() == "text" and b"\0" not in data
    if is_text and (charset or not data.lstrip().startswith(b"<")):
        data = to_text(data, charset, encoding).encode(errors="replace")
    if not PurePath(name).suffix:
        name = "attachment" + _SUFFIXES.get(part.get_content_type(), "")
    return ByteFile.of(name, data)


def as_section(document: Document, path: str) -> Section:
    """All that would be found or shown of a document in the file at ``path``."""
    if document.split:
        has_title = document.title != uncompressed_name(path).stem
        title = document.title if has_title and document.title not in document.text else ""
        text = Section(document.text.replace("\f", "\n"), document.headings)
        people = ", ".join(document.names) if "from" in document.metadata else ""
        return join([Section(title), Section(people), text])
    own_id = "" if document.id.startswith(path) else document.id
    cells = (own_id, document.title, *_cells(document.metadata))
    start = document.text[:_COMPARED_LENGTH]
    others = [cell for cell in cells if cell not in start]
    return Section("\n".join([*others, document.text]).strip())


def _cells(value: object) -> Iterator[str]:
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _cells(each)
    elif value is not None:
        yield str(value)
