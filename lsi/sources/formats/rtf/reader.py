"""RTF: the file is one document, with its tables, notes and margins, and edits accepted.

The parser is our own. striprtf, the usual library, gives one string with no headings or title,
and drops footnotes, headers and text boxes.
"""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress

from lsi.sources import limits
from lsi.sources.formats import sections
from lsi.sources.formats.rtf.parser import Paragraph, Parser
from lsi.sources.formats.sections import Section
from lsi.sources.formats.titles import unless_placeholder
from lsi.sources.formats.whole_file import from_file
from lsi.sources.opening import ByteFile
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Notice
from lsi.sources.tags import split_tags

_START_SIZE = 64
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
_HEADING_STYLE = re.compile(rb"heading ([1-9])")
# Controls, and the private characters that stand for the bullets of symbol fonts.
_NOT_TEXT = re.compile("[\0-\t\v-\x1f\uf020-\uf0ff]")


def recognises(head: bytes) -> bool:
    return _as_saved_by_a_word_processor(head[:_START_SIZE]).startswith(b"{\\rtf")


def read(file: ByteFile, options: ReadOptions) -> Iterator[Item]:
    parser = Parser(_as_saved_by_a_word_processor(file.whole().getvalue()))
    parser.parse()
    if parser.is_cut_off:
        yield Notice(file.path, "it ends too early, so text may be missing: fetch or save it again")
    for code_page in sorted(parser.code_pages.unknown):
        yield Notice(file.path, f"unknown code page {code_page} read as Western: save it again")

    styles = {number: _style_name(name) for number, name in parser.style_names.items()}
    levels = {number: _level(name) for number, name in styles.items()} | parser.style_levels
    body = [
        sections.paragraph(_text(each), each.level or levels.get(each.style, 0))
        for each in parser.body
    ]
    margins = map(Section, dict.fromkeys(map(_text, parser.margins)))
    whole = sections.join([*body, *margins])
    limits.check_size(len(whole.text), limits.TEXT_SIZE)

    stated = {
        name: " ".join(map(_text, value)).strip() for name, value in parser.properties.items()
    }
    shown_titles = (_text(each) for each in parser.body if styles.get(each.style) == b"title")
    # The stated title often comes from a template, so one that is shown goes first.
    title = (
        next(filter(None, shown_titles), "")
        or unless_placeholder(stated["title"])
        or sections.first_top_heading(whole)
    )
    metadata = {"author": stated["author"]} if stated["author"] else {}
    tags = split_tags(stated["keywords"])
    yield from_file(file.path, whole.text, title, metadata, tags=tags, headings=whole.headings)


def _as_saved_by_a_word_processor(data: bytes) -> bytes:
    """An editor or a script may have saved the file in Unicode, or with blank lines before it."""
    text = None
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        text = data.decode(marked, "replace")
    elif not data.isascii():
        with suppress(UnicodeError):  # Bytes of a code page form UTF-8 only by chance.
            text = data.decode()
    if text is not None:
        data = _BEYOND_ASCII.sub(lambda each: f"{{\\uc0\\u{ord(each[0])}}}", text).encode()
    return data.lstrip()


def _style_name(entry: bytearray) -> bytes:
    """Aliases follow the name, after commas."""
    return re.split(rb"[,;]", bytes(entry), maxsplit=1)[0].strip().lower()


def _level(style_name: bytes) -> int:
    heading = _HEADING_STYLE.fullmatch(style_name)
    return int(heading[1]) if heading else int(style_name == b"title")


def _text(paragraph: Paragraph) -> str:
    """The way through UTF-16 joins the halves of each surrogate pair."""
    units = "".join(paragraph.pieces).encode("utf-16", "surrogatepass")
    return _NOT_TEXT.sub(" ", units.decode("utf-16", "replace")).strip()
