"""reStructuredText: the file is one document, with its markup blanked out line for line.

Docutils would lose the line numbers, and reject the directives and roles of Sphinx projects.
"""

import re
from collections.abc import Iterator
from itertools import accumulate

from lsi.records import Heading
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats.whole_file import from_file
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item

_RULE = r"(?P<mark>[!-/:-@\[-`{-~])(?P=mark){2,}+[ \t]*$"
_TITLE = re.compile(rf"^[ ]*+(?!\.\. )(?P<title>(?=.*\w).+)\n{_RULE}", re.MULTILINE)
_SECTION = re.compile(
    r"""
    ^(?: (?P<above>[!-/:-@\[-`{-~])(?P=above)++ [ \t]*\n [ ]*+ )?   # only then may it be inset
    (?!\.\.[ ]) (?P<title>(?=.*\w)\S.*+) \n
    (?P<rule>(?P<mark>[!-/:-@\[-`{-~])(?P=mark)++) [ \t]*$
    """,
    re.MULTILINE | re.VERBOSE,
)
# Docutils accepts a rule of this length even under a longer title.
_LONG_RULE = 4
_ESCAPE = re.compile(r"\\(?: |(.))")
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
    heading = _TITLE.search(source)
    title = _without_inline_markup(heading["title"]) if heading else ""
    text = _without_inline_markup(_BLOCK_MARKUP.sub("", source))
    yield from_file(file.path, text, title, unit="line", headings=_headings(source, text))


def _headings(source: str, text: str) -> Iterator[Heading]:
    """Each adornment takes the next level at its first use. Both texts have the same lines."""
    line_starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
    levels: dict[tuple[str | None, str], int] = {}
    line_number = 0
    counted = 0
    for section in _SECTION.finditer(source):
        title = section["title"].rstrip()
        if len(section["rule"]) < min(len(title), _LONG_RULE):
            continue
        line_number += source.count("\n", counted, section.start("title"))
        counted = section.start("title")
        level = levels.setdefault((section["above"], section["mark"]), len(levels) + 1)
        if words := _ESCAPE.sub(r"\1", _without_inline_markup(title)).split():
            yield Heading(line_starts[line_number], level, " ".join(words))


def _without_inline_markup(text: str) -> str:
    return _INLINE_MARKUP.sub(
        lambda span: span["literal"] or span["stressed"] or span["label"].rstrip(" "), text
    )
