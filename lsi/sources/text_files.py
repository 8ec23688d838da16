"""A file that may be text to its documents: first its encoding, and then its format."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from lsi.sources.encoding import codepages, labels
from lsi.sources.encoding.decoding import TextFile, decode
from lsi.sources.encoding.strays import check_fit
from lsi.sources.formats import detection, html
from lsi.sources.junk import kind_of_junk
from lsi.sources.opening import ByteFile
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Junk, Notice

T = TypeVar("T")
# Given the reader that suits a text file, and that file, what comes of it.
Applier = Callable[[detection.TextReader, TextFile], Iterator[T]]

# Holds the escapes of ISO 2022, HZ and UTF-7, whose every byte passes for ASCII.
_ASCII_PROBE = "\x1b$B~{+AGE-"


def read_text(
    file: ByteFile, options: ReadOptions, in_folder: bool, apply: Applier[T]
) -> Iterator[Item | T]:
    """``--encoding`` is for the files that are not Unicode, so a folder may hold both kinds."""
    stated = options.encoding or _declared_encoding(file)
    guessed: str | None = None

    def fallback(sample: bytes) -> str:
        nonlocal guessed
        if stated:
            check_fit(sample, stated)
            return stated
        guessed = codepages.guess(sample)
        return guessed

    # An encoding that does not extend ASCII cannot wait for the first byte beyond ASCII.
    default = None if _extends_ascii(stated) else stated
    text = decode(file, fallback, default)
    read = detection.text_reader(text, options)
    if in_folder and detection.may_be_junk(text, read) and (kind := kind_of_junk(text.head)):
        yield Junk.of_kind(file.path, kind)
        return
    yield from apply(read, text)
    if guessed and guessed != "utf-8":
        yield Notice(file.path, f"not UTF-8, so read as {guessed}; --encoding names another")
    if text.strays.count:
        yield Notice(file.path, text.strays.note())


def _declared_encoding(file: ByteFile) -> str | None:
    declared = labels.xml_encoding(file.head)
    if not declared and file.head.lstrip().startswith(b"<"):
        declared = html.declared_encoding(file.head)
    # A file that was converted to UTF-8 often keeps a label such as ISO-2022-JP.
    is_stale = not _extends_ascii(declared) and _has_utf8_text(file.head)
    return None if is_stale else declared


def _has_utf8_text(head: bytes) -> bool:
    return head.lstrip().startswith(b"<") and not head.decode(errors="ignore").isascii()


def _extends_ascii(encoding: str | None) -> bool:
    return not encoding or _ASCII_PROBE.encode().decode(encoding, "replace") == _ASCII_PROBE
