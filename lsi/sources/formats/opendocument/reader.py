"""OpenDocument texts and presentations: the file is one document, with its edits accepted."""

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.formats import sections
from lsi.sources.formats.opendocument.text import TextReader
from lsi.sources.formats.package import Package
from lsi.sources.formats.sections import Section
from lsi.sources.formats.titles import unless_placeholder
from lsi.sources.formats.whole_file import from_file
from lsi.sources.formats.xml_tree import NotWellFormed, attribute, local_name
from lsi.sources.options import ReadOptions
from lsi.sources.outcomes import Item, Notice
from lsi.sources.tags import split_tags

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_MANIFEST = "META-INF/manifest.xml"


def read(package: Package, options: ReadOptions) -> Iterator[Item]:
    if _MANIFEST in package.names and b"encryption-data" in package.read(_MANIFEST):
        raise InputError("encrypted: save a copy without the password")
    content = package.xml("content.xml")
    masters = yield from _find(package, "styles.xml", "{*}master-styles/{*}master-page")
    stated = _properties((yield from _find(package, "meta.xml", "{*}meta/*")))
    slides = content.findall("{*}body/*/{*}page")
    reader = TextReader(package, content)
    if slides:
        whole = sections.join_pages(_slides(reader, content, slides, masters))
    else:
        whole = sections.join([reader.section([content]), *_margins(reader, masters)])
    limits.check_size(len(whole.text), limits.TEXT_SIZE)

    # The stated title often comes from a template, so one that is shown goes first.
    title = (
        reader.title
        or unless_placeholder(stated.get("title", ""))
        or sections.first_top_heading(whole)
    )
    # The "creator" is whoever saved the file last.
    author = stated.get("initial-creator") or stated.get("creator")
    yield from_file(
        package.path,
        whole.text,
        title,
        {"author": author} if author else {},
        "page" if slides else "",
        tags=split_tags(stated.get("keyword")),
        headings=whole.headings,
    )


def _margins(reader: TextReader, masters: list["Element"]) -> list[Section]:
    """Each header and footer once, though several kinds of page may have it."""
    shown = (part for master in masters for part in master if attribute(part, "display") != "false")
    texts = dict.fromkeys(reader.section([part]).text for part in shown)
    return [Section(text) for text in texts]


def _slides(
    reader: TextReader, content: "Element", slides: list["Element"], masters: list["Element"]
) -> Iterator[Section]:
    """What many slides share, a master's text or a footer, goes with the first that shows it."""
    unused_masters = {attribute(master, "name"): master for master in masters}
    unused_margins = {
        attribute(margin, "name"): margin.text or ""
        for margin in content.iter("{*}header-decl", "{*}footer-decl")
    }
    for slide in slides:
        parts = [reader.section(sorted(slide, key=_place_in_slide))]
        master = unused_masters.pop(attribute(slide, "master-page-name"), ())
        parts.append(reader.section(filter(_is_shown_on_slides, master)))
        for use in ("use-header-name", "use-footer-name"):
            parts.append(sections.paragraph(unused_margins.pop(attribute(slide, use), "")))
        yield sections.join(parts)


def _place_in_slide(shape: "Element") -> int:
    """Shapes are stored from back to front, but the title heads all of them."""
    return 0 if attribute(shape, "class") == "title" else 1


def _is_shown_on_slides(shape: "Element") -> bool:
    """A master's shapes with a class hold prompts, such as "Click to edit the title"."""
    is_prompt = attribute(shape, "class") not in ("", "header", "footer")
    return not is_prompt and local_name(shape.tag) != "notes"


def _properties(elements: list["Element"]) -> dict[str, str]:
    values: dict[str, list[str]] = {}
    for element in elements:
        if text := (element.text or "").strip():
            values.setdefault(local_name(element.tag), []).append(text)
    return {name: ", ".join(texts) for name, texts in values.items()}


def _find(package: Package, part: str, path: str) -> Generator[Notice, None, list["Element"]]:
    """The elements at a path within a part that the text can do without."""
    if part not in package.names or not package.read(part).strip():
        return []
    try:
        return package.xml(part).findall(path)
    except NotWellFormed:
        yield Notice(package.path, f"read without its damaged {part}: save it again")
        return []
