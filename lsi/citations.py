"""Where a hit is, in words."""

import re

from lsi.records import Hit

_SLIDES = re.compile(r"\.(pptx|pptm|ppsx|potx|odp|otp)(\.gz)?$", re.IGNORECASE)


def citation(hit: Hit) -> str:
    """Such as ``/notes/log.md:12, in Boiler`` or ``/books/pumps.pdf, page 3``."""
    return ", ".join([with_line(hit.id, hit), *places(hit)])


def with_line(name: str, hit: Hit) -> str:
    return f"{name}:{hit.line}" if hit.line else name


def places(hit: Hit) -> list[str]:
    """Its page and its section, as far as it has them. The title is not said again."""
    found = []
    if hit.page:
        found.append(f"{page_word(hit.id)} {hit.page}")
    section = hit.section.removeprefix(hit.title + " > ")
    if section not in ("", hit.title):
        found.append(f"in {section}")
    return found


def page_word(id_: str) -> str:
    return "slide" if _SLIDES.search(id_) else "page"
