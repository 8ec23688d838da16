"""The headings of Markdown, and of text whose format is not known."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

from lsi.records import Heading

# Code and comments are matched only to be stepped over: a "#" there begins no heading.
_FENCED_CODE = r"""
    ^[ ]{0,3} (?P<fence>`{3,}+(?!.*`)|~{3,}+) (?s:.*?) (?: ^[ ]{0,3}(?P=fence) | \Z )
"""
_MARKDOWN = re.compile(
    rf"""
      \A\s*+ (?P<front>---|\+\+\+) [ \t]*\n (?=\S) (?s:.*?) ^(?P=front)[ \t]*$
    | {_FENCED_CODE}
    | ^<!-- (?s:.*?) (?: --> | \Z )
    | ^[ ]{{0,3}} (?P<marks>\#{{1,6}}) [ \t]+ (?P<marked>\S.*)
    | ^[ ]{{0,3}} (?P<underlined>(?:\w|[`*\["]\S).*+) \n [ ]{{0,3}} (?P<rule>=+|-{{2,}}) [ \t]*$
    """,
    re.MULTILINE | re.VERBOSE,
)
_ANY_TEXT = re.compile(
    rf"""
      ^(?P<marks>\#{{1,6}}|={{1,6}}) [ \t]+ (?P<marked>\S.*)
    | ^(?:(?:={{3,}}+|~{{3,}}+)\r?\n)?                          # a rule above, as well
      (?P<underlined>[\w`"'(].{{0,120}}+) \n (?P<rule>(?P<mark>[-=~^])(?P=mark){{2,}}+) [ \t\r]*$
    | ^(?P<listing>-{{4,}}+|\.{{4,}}+) \r?\n (?:.++\n){{1,40}}? (?P=listing) \r?$  # AsciiDoc's code
    | {_FENCED_CODE}
    """,
    re.MULTILINE | re.VERBOSE,
)
# Looking for these is far quicker than _ANY_TEXT, and most texts have none.
_ANY_SIGN = re.compile(r"\n(?:[#=]|---|~~~|\^\^\^)")
_LEVEL_OF_RULE = {"=": 1, "-": 2, "~": 3, "^": 4}
_MAX_LENGTH = 100
_LOOKAHEAD = 500

_CODE = re.compile(r"[={}$]|;$|\w\(\S|\t|   ")
_LINE = re.compile(r"\S.*")
_PROSE = re.compile(
    r"""
      (?![a-z]|[A-Z]{2,}\s) [^\W\d_] .*? (?: (?:[ ][^\W\d_]++,?){3} | [ ][^\W\d_]++[.?!]$ )
    | (?:[-*+]|\d+\.) [ ] (?![a-z_]+:) .*? [^\W\d_] [ ] [^\W\d_]     # an item of a list
    | .{0,20}? [\u0e00-\u0eff\u3040-\u9fff]{6}                      # a script without spaces
    """,
    re.VERBOSE,
)

_IMAGE = re.compile(r"!\[[^][]*\]\([^()]*\)")
_LINK = re.compile(r"\[([^][]*)\]\([^()]*\)")
_DECORATION = re.compile(r"`|\*\*| #+$| \{#[\w-]+\}$")
_INLINE_MARKUP = re.compile(
    r"""
      (?P<code>`[^`]+`)
    | \\(?P<escaped>[!-/:-@\[-`{-~])
    | </?(?:a|b|br|code|em|i|img|kbd|small|span|strong|sub|sup)\b[^<>]*> | <!--[^<>]*-->
    | \[(?P<label>[^][]+)\]\[[^][]*\]
    | (?<![\w*]) (?P<stress>\*{1,3}|_|~~) (?P<stressed>[^\s*_~][^*_~]*+) (?P=stress) (?![\w*])
    | [ ]=+$
    """,
    re.VERBOSE,
)


def markdown_headings(text: str) -> tuple[Heading, ...]:
    """Those after ``#`` and those that are underlined, outside code and front matter."""
    headings = map(_heading, _heading_lines(_MARKDOWN, text))
    return tuple(heading for heading in headings if heading.text)


def markdown_title(text: str) -> str:
    """The first heading. A line above a rule that starts with markup is often a row of links."""
    for line in _heading_lines(_MARKDOWN, text):
        if line["marked"] or re.match(r"\w", line["underlined"]):
            return _without_links(line["marked"] or line["underlined"])
    return ""


def guess_headings(text: str) -> tuple[Heading, ...]:
    """Only the lines that are plainly headings, since the text may be a program or a log."""
    if text.startswith("#!") or not (text.startswith(("#", "=")) or _ANY_SIGN.search(text)):
        return ()
    lines = list(_heading_lines(_ANY_TEXT, text))
    chosen = [line for line in lines if line["rule"] and _is_underlined_heading(line)]
    for mark in "#=":
        marked = [line for line in lines if line["marks"] and line["marks"][0] == mark]
        chosen += _marked_headings(marked)
    return tuple(sorted(heading for heading in map(_heading, chosen) if heading.text))


def _heading_lines(pattern: re.Pattern[str], text: str) -> Iterator[re.Match[str]]:
    return (found for found in pattern.finditer(text) if found["marked"] or found["underlined"])


def _heading(line: re.Match[str]) -> Heading:
    if line["marked"]:
        return Heading(line.start(), len(line["marks"]), _without_markup(line["marked"]))
    start = line.string.rfind("\n", 0, line.start("underlined")) + 1
    return Heading(start, _LEVEL_OF_RULE[line["rule"][0]], _without_markup(line["underlined"]))


def _is_underlined_heading(line: re.Match[str]) -> bool:
    words = line["underlined"].rstrip()
    width = sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in words)
    leeway = max(2, len(words) // 5)
    fits = len(words) - leeway <= len(line["rule"]) <= width + leeway
    is_table_header = "   " in words or "\t" in words
    return fits and not is_table_header and _starts_paragraph(line)


def _marked_headings(lines: list[re.Match[str]]) -> list[re.Match[str]]:
    """One line cannot tell a heading from a comment, so all with the same mark are judged as one.

    Headings stand alone, and lead to prose. Comments come in blocks, and lead to code.
    """
    alone = [line for line in lines if _stands_alone(line)]
    is_prose = 2 * sum(map(_leads_to_prose, alone)) >= len(lines)
    return alone if is_prose else []


def _stands_alone(line: re.Match[str]) -> bool:
    words = line["marked"].rstrip()
    is_sentence = len(words) > _MAX_LENGTH or words.endswith((".", ",", ";"))
    continues = line.string.startswith(f"\n{line['marks']} ", line.end())
    return not is_sentence and not continues and _starts_paragraph(line)


def _starts_paragraph(line: re.Match[str]) -> bool:
    """Whether the line above is blank, a heading of a higher level, or a label such as [[name]]."""
    if line.start() == 0:
        return True
    text, end = line.string, line.start() - 1
    above = text[text.rfind("\n", 0, end) + 1 : end].strip()
    if line["marks"] and above.startswith(f"{line['marks'][:-1]} "):
        return True
    return not above.strip("=") or above.startswith(("[[", "[#", ".. _"))


def _leads_to_prose(line: re.Match[str]) -> bool:
    below = _LINE.finditer(line.string, line.end(), line.end() + _LOOKAHEAD)
    for found in islice(below, 3):
        words = found[0].rstrip()
        if not words.startswith(line["marks"][0]):
            return bool(_PROSE.match(words)) and not _CODE.search(words)
    return False


def _without_links(source: str) -> str:
    words = _LINK.sub(r"\1", _IMAGE.sub("", source)).split()
    return _DECORATION.sub("", " ".join(words))


def _without_markup(source: str) -> str:
    def content(span: re.Match[str]) -> str:
        return span["code"] or span["escaped"] or span["label"] or span["stressed"] or ""

    words = _without_links(_INLINE_MARKUP.sub(content, source.rstrip())).strip()
    if "&" in words:
        from lsi.text.references import unescape

        words = " ".join(unescape(words).split())
    return words if words.strip("#") else ""
