"""What people wrote in a file: its running text, and the comments at its top."""

import re

# Four words in a row, or their like in a script without spaces or in JSON's escapes for it.
_RUNNING_TEXT = re.compile(
    r"""
      (?<!\w) (?: (?:[^\W\d_]|[\u0900-\u0dff]|\\u\w{4})++ [,.]? [ ] ){4,}+
    | [\u0e00-\u0eff\u3040-\u9fff]{4,}+
    | (?:\\u\w{4}){4,}+
    """,
    re.VERBOSE,
)
_LEADING_COMMENTS = re.compile(r"(?:\s++|(?:#|//).*+|/\*(?s:.*?)\*/)*+")


def prose_share(text: str) -> float:
    return sum(map(len, _RUNNING_TEXT.findall(text))) / max(len(text), 1)


def split_header(text: str) -> tuple[str, str]:
    """The comments at the top, and the rest."""
    body = _LEADING_COMMENTS.sub("", text, count=1)
    return text[: len(text) - len(body)], body
