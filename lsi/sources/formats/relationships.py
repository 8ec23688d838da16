"""How the parts of an Office package are named, and how they refer to each other."""

import posixpath
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import unquote

from lsi.sources.formats.xml_tree import attribute

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

PACKAGE = ""  # The source of the relationships that belong to no part.
RELATIONSHIP = "{*}Relationship"


class Relationship(NamedTuple):
    kind: str  # The last word of its type, in lower case.
    target: str  # A plain name.


def plain_name(name: str) -> str:
    """Writers differ in the case of a part's name, in its slashes and in what they escape."""
    path = unquote(name).replace("\\", "/").lower()
    return posixpath.normpath("/" + path).lstrip("/")


class StoredNames(dict[str, str]):
    """Each part's name as the archive spells it, by its plain name."""

    def __init__(self, names: Iterable[str]) -> None:
        super().__init__((plain_name(name), name) for name in names)

    def relationships(self, source: str, entries: Iterable["Element"]) -> dict[str, Relationship]:
        """By id, those of the entries in the ``listing_of`` a part that lead to another."""
        found = {}
        for entry in entries:
            target = self._resolved(posixpath.dirname(source), attribute(entry, "Target"))
            if target in self and attribute(entry, "TargetMode") != "External":
                kind = attribute(entry, "Type").rpartition("/")[2].lower()
                found[attribute(entry, "Id")] = Relationship(kind, target)
        return found

    def _resolved(self, folder: str, target: str) -> str:
        """Some writers start a target from the top of the package without saying so."""
        from_folder = plain_name(posixpath.join(folder, target.replace("\\", "/")))
        return from_folder if from_folder in self else plain_name(target)


def listing_of(source: str) -> str:
    """The part that lists the relationships of another, both by their plain names."""
    folder, name = posixpath.split(source)
    return posixpath.join(folder, "_rels", f"{name}.rels")
