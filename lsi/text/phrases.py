"""Finding words in their exact order and spelling, apart from case, accents and punctuation."""

from collections.abc import Callable, Collection

from lsi.text.words import SPACELESS, normalize, without_accents, words

_LETTER = rf"[[\p{{L}}\p{{N}}\p{{M}}]--[{SPACELESS}]]"
_PIECE = r"\w+(?:'\w+)*(?:\+\+|#(?!\w))?"


def phrase_words(phrase: str) -> list[str]:
    """Words that any text with the phrase is indexed under."""
    return list(words(" ".join(_pieces(phrase))))


def phrase_test(phrase: str, stop_words: Collection[str]) -> Callable[[str], bool]:
    import regex

    pieces = [without_accents(piece) for piece in _pieces(phrase)]
    if not pieces:
        return lambda text: False
    pattern = r"\W+".join(map(regex.escape, pieces))
    if phrase.endswith("?") and all(piece in stop_words for piece in pieces):
        pattern += r"\?"  # In "what?", the mark is all that tells it from every other "what".
    elif regex.fullmatch(_LETTER, pieces[-1][-1], regex.V1):
        pattern += rf"(?!{_LETTER})"
    if regex.fullmatch(_LETTER, pieces[0][0], regex.V1):
        pattern = rf"(?<!{_LETTER}){pattern}"
    search, longest = regex.compile(pattern, regex.V1).search, max(pieces, key=len)
    return lambda text: (
        longest in (text := without_accents(normalize(text))) and search(text) is not None
    )


def _pieces(phrase: str) -> list[str]:
    import regex

    return list(regex.findall(_PIECE, normalize(phrase)))
