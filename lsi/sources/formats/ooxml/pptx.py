"""PowerPoint: the file is one document, with a form feed between its slides."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from lsi.sources.formats.ooxml.assembly import assemble
from lsi.sources.formats.ooxml.elements import Element, attribute, child, name_of, relationship_id
from lsi.sources.formats.ooxml.nesting import Nesting
from lsi.sources.formats.ooxml.paragraphs import Paragraph, PartReader, shown_children
from lsi.sources.formats.ooxml.parts import Parts
from lsi.sources.formats.ooxml.properties import read_properties
from lsi.sources.formats.package import Package
from lsi.sources.outcomes import Item

# The roles of placeholders. That of a title slide is a centred title.
_TITLES = ("ctrTitle", "title")
_MARGINS = ("hdr", "ftr", "dt")
_SLIDE_NUMBER = "sldNum"
_CONTAINERS = ("grpSp", "AlternateContent", "Choice", "Fallback")


def read(package: Package, nesting: Nesting) -> Iterator[Item]:
    parts = Parts(package, nesting)
    reader = _SlideReader(parts)
    slides = [reader.slide(name) for name in _slide_names(parts)]
    stated = read_properties(parts)
    opening = {each.style: each.text for slide in slides[:1] for each in reversed(slide)}
    # The stated title often comes from a template, so that of a title slide goes first.
    title = opening.get("ctrTitle") or stated.title or opening.get("title", "")
    yield from assemble(parts, slides, title, stated, "page")


def _slide_names(parts: Parts) -> list[str]:
    """In the order shown, with "" for a slide that is missing."""
    main, root = parts.main("presentation")
    entries = root.iterfind("{*}sldIdLst/{*}sldId")
    ids = [relationship_id(entry) for entry in entries]
    if not any(parts.target(main, each) for each in ids):
        found = parts.related(main, "slide") or parts.named(r"ppt/slides/[^/]+\.xml")
        if found:
            return found
    return [parts.follow(main, each) for each in ids]


class _SlideReader:
    """What many slides repeat, such as a footer, is given only with the first that shows it."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._repeated: set[Paragraph] = set()

    def slide(self, name: str) -> list[Paragraph]:
        root = self._parts.take_xml(name)
        if root is None:
            return []
        paragraphs = [*self._page(name, root), *self._background(name, root)]
        for notes in self._parts.related(name, "notesslide"):
            notes_page = self._page(notes, self._parts.take_xml(notes))
            paragraphs += [Paragraph(each.text) for each in notes_page]
        for comments in self._parts.related(name, "comments"):
            paragraphs += PartReader(self._parts, comments).whole()
        return paragraphs

    def _page(self, name: str, root: Element | None) -> list[Paragraph]:
        """The title comes first, wherever it lies in the stack of shapes."""
        reader = PartReader(self._parts, name)
        titles = []
        others: list[Paragraph] = []
        for shape in _shapes(child(root, "cSld", "spTree")):
            role = attribute(_placeholder(shape), "type")
            if role in _TITLES and (body := child(shape, "txBody")) is not None:
                if title := "\n".join(line.text for line in reader.paragraphs(body)):
                    titles.append(Paragraph(title, 1, role))
            elif role in _MARGINS:
                others += self._once(reader.paragraphs(shape))
            elif role == _SLIDE_NUMBER:  # People also type a footer beside the number.
                beside = reader.paragraphs(shape)
                others += self._once(each for each in beside if any(map(str.isalpha, each.text)))
            else:
                others += reader.paragraphs(shape)
        if (controls := child(root, "cSld", "controls")) is not None:  # Buttons and check boxes.
            others += reader.paragraphs(controls)
        return titles + others

    def _background(self, name: str, root: Element | None) -> Iterator[Paragraph]:
        """The text that shows through from the layout and its master. Placeholders only prompt."""
        for kind in ("slidelayout", "slidemaster"):
            if root is None or attribute(root, "showMasterSp") in ("0", "false"):
                return
            name = next(iter(self._parts.related(name, kind)), "")
            root = self._parts.take_xml(name)
            reader = PartReader(self._parts, name)
            for shape in _shapes(child(root, "cSld", "spTree")):
                if _placeholder(shape) is None and name_of(shape) != "pic":
                    yield from self._once(reader.paragraphs(shape))

    def _once(self, paragraphs: Iterable[Paragraph]) -> Iterator[Paragraph]:
        for paragraph in paragraphs:
            if paragraph not in self._repeated:
                self._repeated.add(paragraph)
                yield paragraph


def _shapes(group: Element | None) -> Iterator[Element]:
    for shape in () if group is None else shown_children(group):
        if name_of(shape) in _CONTAINERS:
            yield from _shapes(shape)
        else:
            yield shape


def _placeholder(shape: Element) -> Element | None:
    return shape.find("*/{*}nvPr/{*}ph")
