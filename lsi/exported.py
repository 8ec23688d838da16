"""A document as a line of ``lsi export``, which ``lsi index`` reads back with nothing guessed."""

from collections.abc import Mapping
from typing import Any

from lsi.errors import InputError
from lsi.records import Document, Heading

# What only lsi has a use for is under this key, which also marks the line as one of ours.
MARK = "_lsi"


def as_line(document: Document) -> dict[str, Any]:
    own = {
        "split": document.split,
        "unit": document.unit,
        "names": document.names,
        "tags": document.tags,
        "headings": document.headings,
    }
    return {
        "id": document.id,
        "title": document.title,
        "text": document.text,
        "metadata": document.metadata,
        MARK: {name: value for name, value in own.items() if value},
    }


def from_line(line: Mapping[str, Any]) -> Document:
    """The types of the id, the texts and the labels are checked when it is added."""
    own = line[MARK]
    try:
        if own.get("unit", "") not in ("", "line", "page"):
            raise ValueError
        return Document(
            id=line["id"],
            text=line["text"],
            title=line.get("title", ""),
            metadata=dict(line.get("metadata") or {}),
            split=bool(own.get("split")),
            unit=own.get("unit", ""),
            names=tuple(own.get("names", ())),
            tags=tuple(own.get("tags", ())),
            headings=tuple(map(Heading._make, own.get("headings", ()))),
        )
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"not as `lsi export` writes it: mend it, or take {MARK!r} out") from None
