"""Plain text: the file is one document, titled by its name."""

from collections.abc import Iterator

from lsi.errors import InputError
from lsi.records import Document
from lsi.sources.decoding import NOT_DECODED, TextFile, is_decoded
from lsi.sources.options import ReadOptions


def read(file: TextFile, options: ReadOptions) -> Iterator[Document]:
    yield Document(str(file.path), whole_text(file), file.name.stem, split=True, unit="line")


def whole_text(file: TextFile) -> str:
    text = "".join(file.lines).rstrip()
    if not text:
        raise InputError("empty")
    if not is_decoded(text):
        raise InputError(NOT_DECODED)
    return text
