"""The descriptions of pictures, without those that a program filled in."""

import re

_FILE_OR_ADDRESS = re.compile(
    r"^(?:[a-z]:\\|\\\\|/\w+/|(?:https?|file|data|cid):\S|www\.|<[a-z?!]|\{[\"\\]|macintosh hd:)"
    r"|\.(?:png|jpe?g|gif|bmp|tiff?|[ew]mf|svg|eps|pdf|webp|ico|pict?|psd|heic)$",
    re.IGNORECASE,
)
_DEFAULT_NAME = re.compile(
    r"(?:picture|image|img|graphics?|photo|figure|shape|chart|object|bild|grafik|imagen|immagine"
    r"|imagem|afbeelding|рисунок|图片|図)?[\W\d_]*",
    re.IGNORECASE,
)
_ENCODED = re.compile(r"[A-Za-z0-9+/=]{60}")
# Office guesses at what a picture shows, and says so in a last paragraph.
_GUESSED = re.compile(
    r"\n.{0,60}(?:automati|automáti|автоматически|自动|自動|자동|confidence|\b(?-i:AI|IA|KI)\b).{0,70}$"
    r"|description automatically generated|ai-generated content may be incorrect",
    re.IGNORECASE,
)


def if_real(description: str) -> str:
    description = description.strip()
    is_filled_in = (
        _FILE_OR_ADDRESS.search(description)
        or _DEFAULT_NAME.fullmatch(description)
        or _is_code(description)
        or _ENCODED.search(description)
        or _GUESSED.search(description)
    )
    return "" if is_filled_in else " ".join(description.split())


def _is_code(text: str) -> bool:
    """Clip art and cameras give names such as "j0234687" and "DSC_0012"."""
    return text.isascii() and len(text.split()) == 1 and re.search(r"\d\d|_", text) is not None
