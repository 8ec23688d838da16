"""XML that is too large for a tree, with no entity expanded and nothing fetched."""

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lsi.errors import InputError

if TYPE_CHECKING:
    from lxml.etree import _Element as Element


def elements(data: bytes, *tags: str) -> Iterator["Element"]:
    """Each element with one of these tags, as it ends. It is emptied when the next is asked for."""
    from lxml import etree

    events = etree.iterparse(
        io.BytesIO(data.lstrip()),
        tag=tags,
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        for _, element in events:
            yield element
            element.clear()
            previous = element.getprevious()
            parent = element.getparent()
            if parent is not None and previous is not None and previous.tag == element.tag:
                parent.remove(previous)
    except etree.XMLSyntaxError as error:
        raise InputError(f"not well-formed XML ({error.msg}): save or export it again") from None
