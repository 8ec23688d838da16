"""The versions of a body, mostly plain text and HTML, to one text."""

import re
from collections.abc import Iterator

import regex

from lsi.sources.formats.sections import Section

Version = list[Section]

# Plain text spells out the addresses of links and pictures, which HTML keeps out of sight.
_ADDRESS = re.compile(r"[<\[(]?\b(?:https?://|mailto:|cid:|tel:)[^\s<>\])]++[>\])]?", re.IGNORECASE)
# Thai, Lao, Burmese, Khmer, Japanese and Chinese have no spaces, and a line may end anywhere.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff"
# A single letter or a short number mostly marks a list item or a footnote. Unlike re, regex counts
# accents and vowel signs as parts of a word.
_WORD = regex.compile(rf"[{_UNSPACED}]|(?!\d\d\b)[^\W_{_UNSPACED}]{{2,}}")
_FULL_SHARE = 2 / 3


def once(versions: list[Version]) -> Version:
    """The last, which is the sender's own choice, and then whatever only the others say.

    A version that is much shorter than another is a mere picture, or a stub such as "Use a program
    that shows HTML".
    """
    lengths = [sum(map(_length, each)) for each in versions]
    enough = max(lengths) * _FULL_SHARE
    *others, chosen = [each for each, n in zip(versions, lengths, strict=True) if n >= enough]
    known = {word.casefold() for section in chosen for word in _WORD.findall(section.text)}
    lines = (line for other in others for section in other for line in section.text.splitlines())
    return [*chosen, Section("\n".join(_new_stretches(lines, known)))]


def _length(section: Section) -> int:
    return len(_ADDRESS.sub("", section.text).split())


def _new_stretches(lines: Iterator[str], known: set[str]) -> Iterator[str]:
    """Each line from its first to its last word that is not yet ``known``."""
    for line in lines:
        line = _ADDRESS.sub(" ", line)
        new = [word for word in _WORD.finditer(line) if word[0].casefold() not in known]
        if new:
            known.update(word[0].casefold() for word in new)
            yield line[new[0].start() : new[-1].end()]
