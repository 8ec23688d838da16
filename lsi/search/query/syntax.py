"""The query syntax, parsed by Whoosh. Nothing that is typed is an error: the rest is prose."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from lsi.text.words import Analyzer

Kind = Literal["word", "phrase", "prefix"]


@dataclass(frozen=True)
class Leaf:
    kind: Kind
    text: str
    field: str | None = None


@dataclass(frozen=True)
class Group:
    """``list`` is clauses side by side, with no operator between them."""

    kind: Literal["and", "or", "not", "list"]
    clauses: tuple["Leaf | Group", ...]


Clause = Leaf | Group

_OPERATORS = ("AND", "OR", "NOT")
_HINT = re.compile(r'["“„*]|\S:\S|\b(?:AND|OR|NOT)\b')
_TOKEN = re.compile(r'(?:(?P<field>\w[\w.-]*):(?=[^\s)]))?(?P<body>(?<!\w)"[^"]*"|[()]|[^\s()"]+)')
_PREFIX = re.compile(r"\w(?:[\w.'/-]|[^\0-\x7f])*+\*")  # Marks are no \w.
_MAX_DEPTH = 20


def parse(text: str, is_field: Callable[[str], bool], analyzer: Analyzer) -> Clause | None:
    """The query's structure, or None if it is only prose."""
    if not _HINT.search(text):
        return None
    tokens = list(_tokens(re.sub("[“”„]", '"', text), is_field, analyzer))
    # In a sentence typed in capitals, AND is just a word.
    shouted = text.isupper() and any(
        t.kind == "word" and _is_small_word(t.text.lower(), analyzer)
        for t in tokens
        if isinstance(t, Leaf)
    )
    tokens = _well_formed(tokens, () if shouted else _OPERATORS)
    leaves = [token for token in tokens if isinstance(token, Leaf)]
    if not any(t in _OPERATORS for t in tokens) and all(map(is_bare, leaves)):
        return None
    # Whoosh gets a number for each leaf, so no character of the user's can confuse it.
    numbers = map(str, range(len(leaves)))
    return _clause(
        _whoosh(" ".join(t if isinstance(t, str) else next(numbers) for t in tokens)), leaves
    )


def is_bare(clause: Clause) -> bool:
    """Whether it is only words, which rank but do not restrict."""
    if isinstance(clause, Leaf):
        return clause.kind == "word" and not clause.field
    return clause.kind == "list" and all(map(is_bare, clause.clauses))


def wanted_leaves(clause: Clause) -> Iterator[Leaf]:
    """The leaves that are not under a NOT."""
    if isinstance(clause, Leaf):
        yield clause
    elif clause.kind != "not":
        for child in clause.clauses:
            yield from wanted_leaves(child)


def _is_small_word(word: str, analyzer: Analyzer) -> bool:
    return len(word) > 1 and word in analyzer.stop_words and not analyzer.may_be_acronym(word)


def _tokens(text: str, is_field: Callable[[str], bool], analyzer: Analyzer) -> Iterator[Leaf | str]:
    """Leaves, brackets and operators. A field before a bracket applies to all that is inside."""
    fields: list[str | None] = [None]
    for match in _TOKEN.finditer(text):
        field, body = match["field"], match["body"]
        if field and not is_field(field):
            yield Leaf("word", field, fields[-1])
            field = None
        if body == "(":
            fields.append(field or fields[-1])
        elif body == ")" and len(fields) > 1:
            fields.pop()
        if body in ("(", ")") or (body in _OPERATORS and not field):
            yield body
        elif field or analyzer.parts(body):
            field = field or fields[-1]
            yield Leaf(_kind(body, field), body.strip('"*'), field)


def _kind(body: str, field: str | None) -> Kind:
    """An id or a value may begin with anything, and hold spaces: ``id:"/My Files/*"``."""
    if field and field.lower() not in ("text", "title") and body.rstrip('"').endswith("*"):
        return "prefix"
    return "phrase" if body[0] == '"' else "prefix" if _PREFIX.fullmatch(body) else "word"


def _well_formed(tokens: list[Leaf | str], operators: Collection[str]) -> list[Leaf | str]:
    """Without unmatched or empty brackets, and without operators that lack an operand."""
    stack: list[list[Leaf | str]] = [[]]

    def trimmed(level: list[Leaf | str]) -> list[Leaf | str]:
        while level and level[-1] in _OPERATORS:
            level.pop()
        return level

    for token in tokens:
        level = stack[-1]
        if token == "(":
            stack += [[]] * (len(stack) < _MAX_DEPTH)
        elif token == ")":
            if len(stack) > 1 and (inside := trimmed(stack.pop())):
                stack[-1] += ["(", *inside, ")"]
        elif isinstance(token, Leaf):
            level.append(token)
        elif token == "NOT" and level[-1:] == ["NOT"]:
            level.pop()
        elif token in operators and (token == "NOT" or (level and level[-1] not in _OPERATORS)):
            level.append(token)
    flat = [token for level in stack for token in level]
    # Without its unclosed brackets, two operators may have come to stand side by side.
    return trimmed(flat) if len(stack) == 1 else _well_formed(flat, operators)


def _whoosh(expression: str) -> Any:
    from whoosh import qparser

    operators = qparser.OperatorsPlugin(AndNot=None, AndMaybe=None, Require=None)
    plugins = [qparser.WhitespacePlugin(), qparser.GroupPlugin(), operators]
    parser = qparser.QueryParser("text", None, plugins, group=qparser.DisMaxGroup)
    return parser.process(expression)


def _clause(node: Any, leaves: list[Leaf]) -> Clause:
    kinds: dict[str, Any] = {"AndGroup": "and", "OrGroup": "or", "NotGroup": "not"}
    if not hasattr(node, "nodes"):
        return leaves[int(node.text)]
    return Group(kinds.get(type(node).__name__, "list"), tuple(_clause(n, leaves) for n in node))
