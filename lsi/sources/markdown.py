"""Markdown: the file is one document, titled by its first heading."""

import re
from collections.abc import Iterator

from lsi.records import Document
from lsi.sources.decoding import TextFile
from lsi.sources.options import ReadOptions
from lsi.sources.plain import whole_text

# Front matter and code are matched only to be stepped over: a "#" there begins a comment.
_BLOCK = re.compile(
    r"""
      \A---[ \t]*\n (?s:.*?) ^---[ \t]*$
    | ^[ ]{0,3} (?P<fence>```|~~~) (?s:.*?) (?: ^[ ]{0,3}(?P=fence) | \Z )
    | ^[ ]{0,3} \#{1,6} [ \t]+ (?P<hashed>\S.*)
    | ^[ ]{0,3} (?P<underlined>\w.*) \n [ ]{0,3} (?:=+|-{2,}) [ \t]*$
    """,
    re.MULTILINE | re.VERBOSE,
)
_CLOSING_HASHES = re.compile(r" #+$")


def read(file: TextFile, options: ReadOptions) -> Iterator[Document]:
    text = whole_text(file)
    title, _ = _split_title(text)
    yield Document(str(file.path), text, title or file.name.stem, split=True, unit="line")


def _split_title(text: str) -> tuple[str, str]:
    """The first heading, and the text without it, so that its words are counted once."""
    for block in _BLOCK.finditer(text):
        if heading := block["hashed"] or block["underlined"]:
            title = _CLOSING_HASHES.sub("", " ".join(heading.split()))
            return title, (text[: block.start()] + text[block.end() :]).strip()
    return "", text
