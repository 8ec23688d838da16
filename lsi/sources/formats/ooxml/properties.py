"""What a package states about itself."""

from typing import NamedTuple

from lsi.sources.formats.ooxml.elements import name_of
from lsi.sources.formats.ooxml.parts import Parts
from lsi.sources.formats.relationships import PACKAGE
from lsi.sources.formats.titles import unless_placeholder
from lsi.sources.tags import split_tags


class Properties(NamedTuple):
    title: str
    metadata: dict[str, str]
    tags: tuple[str, ...]


def read_properties(parts: Parts) -> Properties:
    names = parts.related(PACKAGE, "core-properties") or ["docprops/core.xml"]
    root = parts.take_xml(names[0])
    fields = () if root is None else root.iterchildren("{*}*")
    # Keywords in several languages are children of their field.
    stated = {name_of(field): "\n".join(field.itertext()).strip() for field in fields}
    author = stated.get("creator")
    return Properties(
        unless_placeholder(stated.get("title", "")),
        {"author": author} if author else {},
        split_tags(stated.get("keywords")),
    )
