"""The text of embedded objects and vector pictures. ``source`` is the part that shows them."""

from __future__ import annotations

from collections.abc import Iterable

from lsi.records import Document, Skipped
from lsi.sources.formats import metafiles
from lsi.sources.formats.ooxml.elements import Element, child, relationship_id
from lsi.sources.formats.ooxml.parts import Parts
from lsi.sources.outcomes import Empty, Notice, failure

_PICTURES = ("{*}blip", "{*}imagedata")


def object_text(parts: Parts, source: str, link: Element) -> str:
    """An object that cannot be read still gives what its picture shows."""
    name = parts.target(source, relationship_id(link))
    if name and parts.is_taken(name):
        return ""
    text = _contents(parts, name)
    return text or _shown_in(parts, _pictures_of(parts, source, link))


def picture_text(parts: Parts, source: str, picture: Element) -> str:
    """That of an object is left to ``object_text``. A button has the same frame, but no file."""
    frame = next(picture.iterancestors("{*}object"), None)
    is_of_object = frame is not None and child(frame, "control") is None
    return "" if is_of_object else _shown_in(parts, [_target(parts, source, picture)])


def _contents(parts: Parts, name: str) -> str:
    """Its title and headings are not those of the document around it."""
    try:
        items = list(parts.nesting.read_object(name, parts.take_bytes(name), parts.nesting))
    except MemoryError:
        raise
    except Exception as error:  # On a damaged file, a parser may raise anything at all.
        items = [failure(name, error)]
    parts.has_unread_objects |= not items
    for item in items:
        if isinstance(item, Notice):
            parts.note_lost(f"some of {name}", item.text)
        elif isinstance(item, Skipped) and not isinstance(item, Empty):
            parts.note_lost(name, item.reason)
    text = "\n\n".join(item.text for item in items if isinstance(item, Document))
    return text.replace("\f", "\n\n")  # Its pages are not slides.


def _pictures_of(parts: Parts, source: str, link: Element) -> list[str]:
    frame = next(link.iterancestors("{*}graphicData", "{*}object"), link)
    if own := [_target(parts, source, each) for each in frame.iter(*_PICTURES)]:
        return own
    # PowerPoint 2007 keeps those of all the objects on a slide in a drawing of their own.
    drawings = parts.related(source, "vmldrawing")
    return [picture for drawing in drawings for picture in parts.related(drawing, "image")]


def _target(parts: Parts, source: str, picture: Element) -> str:
    return parts.target(source, relationship_id(picture, "embed") or relationship_id(picture))


def _shown_in(parts: Parts, pictures: Iterable[str]) -> str:
    vectors = (name for name in pictures if name.endswith(metafiles.SUFFIXES))
    return "\n".join(line for name in vectors for line in metafiles.lines(parts.take_bytes(name)))
