"""Titles that a program put in, and that say nothing of the document."""

import re

_PLACEHOLDER = re.compile(r"untitled\b|microsoft \w+ - |.*\.(docx?|dvi|pdf|tex|indd)$", re.I)


def unless_placeholder(title: str) -> str:
    """A title from a file's properties, or "" so that the file's name takes its place."""
    title = title.strip()
    return "" if _PLACEHOLDER.match(title) else title
