"""reStructuredText: the file is one document, with its markup blanked out line for line.

Docutils would lose the line numbers, and reject the directives and roles of Sphinx projects.
"""

import re
from collections.abc import Iterator

from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats.whole_file import from_file
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item

_RULE = r"(?P<mark>[!-/:-@\[-`{-~])(?P=mark){2,}+[ \t]*$"
_HEADING = re.compile(rf"^[ ]*+(?!\.\. )(?P<title>(?=.*\w).+)\n{_RULE}", re.MULTILINE)
_BLOCK_MARKUP = re.compile(
    rf"""
      ^{_RULE}
    | ^[ ]*+ [+=][-+= ]{{3,}}+ $                                        # a table's border
    | ^[ ]*+ \.\.[ ] (?: _.* | (?:highlight|code-block|code|image|include|currentmodule)::.* )
    | ^[ ]*+ \.\.[ ] (?:\|[^|\n]+\|[ ])? [\w:-]+?:: (?!\S)               # a directive's name
    | ^[ ]++ :[\w-]+: (?!\S)                                            # an option's name
    """,
    re.MULTILINE | re.VERBOSE,
)
_INLINE_MARKUP = re.compile(
    r"""
      ``(?P<literal>[^`\n]+)``
    | (?: (?<![\w:]) :[\w:+-]{1,40}: )? `[~!]? (?P<label>[^`<]{1,300}+) (?:<[^`<>\n]*>)? `_{0,2}
    | (?<![\w*]) (?P<stars>\*\*?) (?P<stressed>[^\s*][^*\n]{0,300}+) (?<!\s) (?P=stars) (?![\w*])
    """,
    re.VERBOSE,
)


def read(file: TextFile, options: ReadOptions) -> Iterator[Item]:
    source = file.whole()
    heading = _HEADING.search(source)
    title = _without_inline_markup(heading["title"]) if heading else ""
    text = _without_inline_markup(_BLOCK_MARKUP.sub("", source))
    yield from_file(file.path, text, title, unit="line")


def _without_inline_markup(text: str) -> str:
    return _INLINE_MARKUP.sub(
        lambda span: span["literal"] or span["stressed"] or span["label"].rstrip(" "), text
    )
