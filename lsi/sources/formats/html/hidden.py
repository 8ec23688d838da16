"""The parts of an HTML page that its markup hides, and that no reader is meant to see.

``aria-hidden`` is no sign of one: it keeps from screen readers what others do see.
"""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from selectolax.lexbor import LexborNode

_MAY_BE_HIDDEN = "[hidden], [style*=none i], [style*=hidden i], [style*=collapse i], dialog"
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)", re.DOTALL)
_TAB_CLASS = re.compile(r"(?<![a-z])tab(?:s|bed)?[-_]{0,2}(?:pane|content|item|body)", re.I)
# A page that shows less than this, and hides ten times as much, is waiting for its script.
_PLACEHOLDER_LENGTH = 100


def remove_hidden(body: "LexborNode", has_script: bool) -> None:
    controlled = _controlled_ids(body)
    hidden = [
        node
        for node in _candidates(body)
        if _is_hidden(node) and not _opens_on_click(node, controlled)
    ]
    if not hidden:
        return
    outermost = _outermost(hidden)
    hidden_length = sum(map(_length, outermost))
    shown_length = _length(body) - hidden_length
    is_placeholder = shown_length < min(_PLACEHOLDER_LENGTH, hidden_length / 10)
    if not shown_length or (has_script and is_placeholder):
        revealed = {node.mem_id for node in outermost}
        hidden = [node for node in hidden if node.mem_id not in revealed]
    for node in reversed(hidden):  # Children go before their parents.
        node.remove()


def _candidates(root: "LexborNode") -> list["LexborNode"]:
    """Those below ``root``, each once, in the order of the page."""
    nodes = {node.mem_id: node for node in root.css(_MAY_BE_HIDDEN)}
    nodes.pop(root.mem_id, None)
    return list(nodes.values())


def _is_hidden(node: "LexborNode") -> bool:
    attributes = node.attributes
    style = _declarations(attributes.get("style") or "")
    if style.get("display") == "none" or style.get("visibility") in ("hidden", "collapse"):
        return True
    if "hidden" in attributes:
        # A browser's own search finds and opens what is hidden "until-found".
        return (attributes["hidden"] or "").lower() != "until-found"
    return node.tag == "dialog" and "open" not in attributes


def _declarations(style: str) -> dict[str, str]:
    parts = (part.partition(":") for part in _COMMENT.sub("", style.lower()).split(";"))
    return {name.strip(): value.partition("!")[0].strip() for name, _, value in parts}


def _controlled_ids(body: "LexborNode") -> set[str]:
    controls = (node.attributes["aria-controls"] or "" for node in body.css("[aria-controls]"))
    return {id_ for ids in controls for id_ in ids.split()}


def _opens_on_click(node: "LexborNode", controlled: set[str]) -> bool:
    """A tab's panel or a folded section is content, but a menu or a dialog is not."""
    attributes = node.attributes
    role = attributes.get("role")
    if role == "tabpanel" or _TAB_CLASS.search(attributes.get("class") or ""):
        return True
    return attributes.get("id") in controlled and role in (None, "region") and node.tag != "dialog"


def _outermost(nodes: list["LexborNode"]) -> list["LexborNode"]:
    outermost = []
    inner: set[int] = set()
    for node in nodes:
        if node.mem_id not in inner:
            outermost.append(node)
            inner.update(each.mem_id for each in node.traverse())
    return outermost


def _length(node: "LexborNode") -> int:
    return sum(map(len, node.text().split()))
