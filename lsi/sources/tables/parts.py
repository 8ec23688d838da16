"""Files with several tables, such as a workbook's sheets, whose ids may clash."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from lsi.records import Document
from lsi.sources.outcomes import STDIN, Item, Notice
from lsi.sources.stdin_ids import STDIN_ID_PREFIX


class Part(NamedTuple):
    """A sheet or a JSON array, and what is read from it."""

    name: str
    items: Iterable[Item]


def join_parts(path: str, parts: Iterable[Part]) -> Iterator[Item]:
    """Put a part's name before its ids if it reuses any, which takes reading all of it first."""
    seen: set[str] = set()
    generated_prefix = STDIN_ID_PREFIX if path == STDIN else f"{path}:"

    def given_id(item: Item) -> str:
        if isinstance(item, Document) and not item.id.startswith(generated_prefix):
            return item.id
        return ""

    for name, items in parts:
        clashes = False
        if seen:
            items = list(items)
            clashes = not seen.isdisjoint(map(given_id, items))
        if clashes:
            yield Notice(path, f"{name!r} reuses earlier ids, so its ids start with {name + ':'!r}")
        for item in items:
            if isinstance(item, Document) and given_id(item):
                if clashes:
                    item = replace(item, id=f"{name}:{item.id}")
                seen.add(item.id)
            yield item
