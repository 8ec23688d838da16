"""XML to a tree, with no entity expanded and nothing fetched."""

from typing import TYPE_CHECKING

from lsi.errors import InputError

if TYPE_CHECKING:
    from lxml.etree import _Element as Element


def parse(data: bytes) -> "Element":
    from lxml import etree

    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        return etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"not well-formed XML ({error.msg}): save or export it again") from None
