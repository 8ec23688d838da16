"""Character references, such as ``&eacute;`` and ``&#233;``."""

import html
import re

# No character has so large a number, and Python refuses to read one of over 4,300 digits.
_LONG_NUMBER = re.compile(r"&#(?=[0-9]{8})0*+(?P<digits>[0-9]{0,8})[0-9]*+")


def unescape(text: str) -> str:
    return html.unescape(_LONG_NUMBER.sub(lambda found: f"&#0{found['digits']}", text))
