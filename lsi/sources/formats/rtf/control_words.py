"""RTF's control words, by what they do to the text."""

import re


def _words(words: str) -> frozenset[str]:
    return frozenset(words.split())


PARAGRAPH_ENDS = {"\n", "\r", *_words("par sect page column cell row nestcell nestrow")}
CHARACTERS = {
    **dict.fromkeys(_words("tab ~ emspace enspace qmspace chftn pmartabql pmartabqr"), " "),
    **dict.fromkeys(_words("mnum mden me msub msup mfName mdeg mlim moMath"), " "),  # In formulas.
    "line": "\n",
    "_": "-",
    "emdash": "—",
    "endash": "–",
    "bullet": "•",
    "zwnj": "\u200c",
    "lquote": "‘",
    "rquote": "’",
    "ldblquote": "“",
    "rdblquote": "”",
    "zwj": "\u200d",
}
UNREAD = _words(
    "pict nonshppict shprslt objdata objclass objname datafield colortbl filetbl revtbl "
    "listtable listoverridetable pntxta pntxtb xe tc tcn txe bkmkstart bkmkend nonesttables "
    "template themedata datastore private ftnsep ftnsepc aftnsep aftnsepc mmathPict atnid atnauthor"
)
# These take room in a line, and so part the words on either side.
PARTING = _words("pict shppict object footnote")
FORMULA_PROPERTIES = re.compile(r"m[a-zA-Z]+Pr")
ASIDES = _words("footnote annotation shptxt dptxbxtext")
MARGINS = _words("header headerl headerr headerf footer footerl footerr footerf")
PROPERTIES = _words("title author keywords")
TABLES = _words("fonttbl stylesheet info")
FIELD_PARTS = _words("fldinst fldrslt formfield ffl")
# After \*, a group is for programs that know its first word, and others must pass over it.
KNOWN_AFTER_STAR = ASIDES | PROPERTIES | FIELD_PARTS | _words("shpinst do ud moMath moMathPara")
