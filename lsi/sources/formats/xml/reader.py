"""XML: the file is one document, holding its text without its tags."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats import xml_tree
from lsi.sources.formats.isolation import isolated_if_large
from lsi.sources.formats.titles import unless_placeholder
from lsi.sources.formats.whole_file import from_file
from lsi.sources.formats.xml.source import pieces_between_tags, plain_markup
from lsi.sources.formats.xml.text import readable, text_of
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Notice

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_TITLES = ("{*}title", "{*}Title", "{*}TITLE", "{*}article-title", "{*}book-title")
_TITLE_LENGTH = 300


def read(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    markup = file.whole()
    yield from isolated_if_large(_read_markup, file.path, markup, markup=len(markup))


def _read_markup(path: str, markup: str) -> Iterator[Item]:
    markup = plain_markup(markup)
    try:
        root = xml_tree.parse(markup.encode())
    except xml_tree.NotWellFormed as error:
        # The parser's line numbers are not the file's, from which comments have gone.
        cause = error.cause.partition(" line ")[0].rstrip(",")
        yield Notice(path, f"not well-formed XML ({cause}), so read as text between tags")
        pieces = map(readable, pieces_between_tags(markup))
        yield from_file(path, "\n".join(filter(None, map(str.strip, pieces))))
    else:
        yield from_file(path, text_of(root), unless_placeholder(_title(root)))


def _title(root: "Element") -> str:
    """The first title, unless it is that of one record or section among several."""
    first = next(root.iter(*_TITLES), None)
    if first is None or any(map(_is_one_of_several, first.iterancestors())):
        return root.get("title", "")
    title = text_of(first) if any(first.itertext()) else ""
    return title if len(title) <= _TITLE_LENGTH else ""


def _is_one_of_several(element: "Element") -> bool:
    parent = element.getparent()
    return parent is not None and len(parent.findall(str(element.tag))) > 1
