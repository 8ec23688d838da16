"""Elements and attributes by their local names, which Strict and Transitional files share."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

from lsi.sources.formats import xml_tree

if TYPE_CHECKING:
    from lxml.etree import _Element

Element: TypeAlias = "_Element"


def name_of(element: Element) -> str:
    return xml_tree.local_name(element.tag)


def child(element: Element | None, *path: str) -> Element | None:
    for name in path:
        if element is not None:
            element = next(element.iterchildren("{*}" + name), None)
    return element


def attribute(element: Element | None, name: str) -> str:
    return "" if element is None else xml_tree.attribute(element, name)


def value(element: Element | None, *path: str) -> str:
    """A setting, which Word writes as a child with a ``val``."""
    return attribute(child(element, *path), "val")


def relationship_id(element: Element, name: str = "id") -> str:
    """``r:id``, which may stand beside a plain ``id`` that means something else."""
    return next((text for key, text in element.items() if key.endswith("}" + name)), "")
