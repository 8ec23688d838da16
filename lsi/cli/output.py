"""Writing to a terminal or a pipe. Results go to stdout, everything else to stderr."""

import json
import re
import sys

# Control characters could act as terminal commands, and direction overrides disguise a line.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """``text`` on one line, with nothing in it that a terminal would obey."""
    return _UNSAFE.sub(lambda match: " " if match[0].isspace() else "\ufffd", text)


def note(text: str) -> None:
    print(printable(text), file=sys.stderr)


def print_json(value: object) -> None:
    """In ASCII, which every locale can print and no terminal takes for a command."""
    print(json.dumps(value), flush=True)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
