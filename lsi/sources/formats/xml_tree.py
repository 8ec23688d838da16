"""XML to a tree, with no entity expanded and nothing fetched."""

from typing import TYPE_CHECKING

from lsi.errors import InputError

if TYPE_CHECKING:
    from lxml.etree import XMLSyntaxError
    from lxml.etree import _Element as Element

# The parser's own limit. A reader may recurse this deep.
NESTING = 256
_TOO_DEEP = f"XML nested over {NESTING} levels deep, the limit: flatten it"
_PROLOG_SIZE = 1 << 16
# The time that lxml takes to list an element's attributes grows with the square of their number.
_ATTRIBUTES = 1000


class NotWellFormed(InputError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"not well-formed XML ({cause}): save or export it again")
        self.cause = cause


def parse(data: bytes) -> "Element":
    """The root of a tree that holds only elements: no comments, and no references to entities."""
    from lxml import etree

    data = data.lstrip()
    # A picture can be a text node beyond the parser's 10 MB. To lift that limit also lifts those
    # on nesting and, in some versions, on entities, so it is only done where none can be declared.
    huge = len(data) > _PROLOG_SIZE and not _may_declare_entities(data)
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
        huge_tree=huge,
    )
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        if error.code == etree.ErrorTypes.ERR_NO_MEMORY:
            raise MemoryError from None
        raise _explained(error) from None
    if huge and root.xpath(f"boolean({'/'.join('*' * NESTING)})"):
        raise InputError(_TOO_DEEP)
    etree.strip_elements(root, etree.Entity, with_tail=False)
    if any(len(element.attrib) > _ATTRIBUTES for element in root.iter()):
        raise InputError(f"an XML tag has over {_ATTRIBUTES} attributes, the limit: split it")
    return root


def local_name(name: object) -> str:
    """The name of an element or an attribute, without its namespace."""
    return str(name).rpartition("}")[2]


def attribute(element: "Element", name: str) -> str:
    """The value of the attribute with this local name, or ""."""
    return next((value for key, value in element.items() if local_name(key) == name), "")


def _may_declare_entities(data: bytes) -> bool:
    from lxml import etree

    parser = etree.XMLParser(resolve_entities=False, no_network=True, recover=True)
    try:
        root = etree.fromstring(data[:_PROLOG_SIZE], parser)
    except etree.XMLSyntaxError:
        return True
    if root is None:
        return True
    declarations = root.getroottree().docinfo.internalDTD
    return declarations is not None and bool(declarations.entities())


def _explained(error: "XMLSyntaxError") -> InputError:
    cause = " ".join(str(error.msg).split())
    if "Excessive depth" in cause:
        return InputError(_TOO_DEEP)
    if "amplification" in cause or "entity reference loop" in cause:
        return InputError("its XML entities multiply beyond the limit: check what it holds")
    return NotWellFormed(cause)
