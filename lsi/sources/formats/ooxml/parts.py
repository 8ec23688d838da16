"""The parts of a package, found by their relationships or else by their usual names."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lsi.errors import InputError
from lsi.sources.formats.ooxml.elements import Element, name_of
from lsi.sources.formats.ooxml.nesting import Nesting
from lsi.sources.formats.package import Package
from lsi.sources.formats.relationships import (
    PACKAGE,
    RELATIONSHIP,
    Relationship,
    StoredNames,
    listing_of,
)
from lsi.sources.outcomes import Notice


class Parts:
    """Parts go by their plain names. Each is handed out once.

    So a file that refers to one part many times takes no longer for it. A damaged part costs only
    its own text, and is named in ``notices``.
    """

    def __init__(self, package: Package, nesting: Nesting) -> None:
        self.package = package
        self.nesting = nesting
        self._stored_names = StoredNames(package.names)
        self._relationships: dict[str, dict[str, Relationship]] = {}
        self._taken: set[str] = set()
        self._lost: dict[str, str] = {}  # Each with its reason.
        self.has_unread_objects = False

    def main(self, root_name: str) -> tuple[str, Element]:
        """The part whose root has this name: the stated one, the usual one, or any."""
        stated = self.related(PACKAGE, "officedocument")
        usual = self.named(rf"(?:word|ppt)/{root_name}\d*\.xml")
        for name in dict.fromkeys(stated + usual):
            root = self.package.xml(self._stored_names[name])
            if name_of(root) == root_name:
                return name, root
        for name in self.named(r"(?:[^/]*/)?[^/]*\.xml"):
            other = self._parsed(name)
            if other is not None and name_of(other) == root_name:
                return name, other
        raise InputError("its main part is missing: save or export it again")

    def named(self, pattern: str) -> list[str]:
        """In the order of their numbers: slide2 comes before slide10."""
        names = filter(re.compile(pattern).fullmatch, self._stored_names)
        return sorted(names, key=lambda name: (len(name), name))

    def related(self, source: str, kind: str) -> list[str]:
        """``kind`` is the last word of a relationship's type, in lower case."""
        return [each.target for each in self._of(source).values() if each.kind == kind]

    def target(self, source: str, relationship_id: str) -> str:
        """The part that a reference leads to, or "" if it leads nowhere."""
        relationship = self._of(source).get(relationship_id)
        return relationship.target if relationship else ""

    def follow(self, source: str, relationship_id: str) -> str:
        """As ``target``, for a part whose text would be missed."""
        target = self.target(source, relationship_id)
        if not target:
            self.note_lost(f"a part that {source} refers to", "missing: save the file again")
        return target

    def is_taken(self, name: str) -> bool:
        return name in self._taken

    def take_xml(self, name: str) -> Element | None:
        return self._parsed(name) if self._take(name) else None

    def take_bytes(self, name: str) -> bytes:
        try:
            return self.package.read(self._stored_names[name]) if self._take(name) else b""
        except InputError as error:
            self.note_lost(name, str(error))
            return b""

    def note_lost(self, what: str, reason: str) -> None:
        self._lost[what] = reason

    def add_losses_of(self, inner: Parts) -> None:
        for what, reason in inner._lost.items():
            self.note_lost(f"{what} in {inner.package.path}", reason)
        self.has_unread_objects |= inner.has_unread_objects

    def notices(self) -> Iterator[Notice]:
        if self._lost:
            first, *others = self._lost
            more = f" and {len(others)} more" if others else ""
            text = f"read without {first}{more} ({self._lost[first]})"
            yield Notice(self.package.path, text)
        if self.has_unread_objects:
            text = "some embedded objects are not read: save each as a file of its own to index it"
            yield Notice(self.package.path, text)

    def _take(self, name: str) -> bool:
        is_new = name in self._stored_names and not self.is_taken(name)
        self._taken.add(name)
        return is_new

    def _parsed(self, name: str) -> Element | None:
        try:
            return self.package.xml(self._stored_names[name])
        except InputError as error:
            self.note_lost(name, str(error))
            return None

    def _of(self, source: str) -> dict[str, Relationship]:
        if source not in self._relationships:
            root = self.take_xml(listing_of(source))
            entries = () if root is None else root.iterchildren(RELATIONSHIP)
            self._relationships[source] = self._stored_names.relationships(source, entries)
        return self._relationships[source]
