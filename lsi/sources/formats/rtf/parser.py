"""RTF's meaning: tokens to the paragraphs of the body, the margins and the properties."""

from copy import copy
from dataclasses import dataclass, field

from lsi.errors import InputError
from lsi.sources import limits
from lsi.sources.formats import symbol_fonts
from lsi.sources.formats.rtf import control_words, fields
from lsi.sources.formats.rtf.code_pages import CodePages
from lsi.sources.formats.rtf.tokens import Control, Tokens

_SHAPE_TEXTS = (b"gtextUNICODE", b"wzDescription")
_DOCUMENT_CODE_PAGES = {"mac": 10000, "pc": 437, "pca": 850}
_BODY_TEXT_LEVEL = 9


@dataclass(slots=True)
class Paragraph:
    style: int = 0
    level: int = 0
    pieces: list[str] = field(default_factory=list)


@dataclass(slots=True)
class _Story:
    """A flow of text. Its paragraphs join the list as they start, so a note follows its own."""

    paragraphs: list[Paragraph]
    open_paragraph: Paragraph | None = None


@dataclass(slots=True)
class _Field:
    """``entries`` are those of a drop-down list. If none of them is ``chosen``, the default is."""

    instruction: list[Paragraph] = field(default_factory=list)
    entries: list[Paragraph] = field(default_factory=list)
    chosen: int = -1
    default: int = 0
    has_result: bool = False

    def shown(self) -> tuple[str, str]:
        for position in (self.chosen, self.default):
            if 0 <= position < len(self.entries):
                return "".join(self.entries[position].pieces), ""
        return fields.shown("".join(piece for each in self.instruction for piece in each.pieces))


@dataclass(slots=True)
class _Group:
    """What holds until the closing brace. Text outside any story is dropped."""

    story: _Story | None
    table: str = ""
    font: int | None = None
    double_byte_font: int | None = None
    is_double_byte: bool = False
    style: int = 0
    level: int = 0
    fallback_length: int = 1
    is_deleted: bool = False
    is_fallback: bool = False
    field: _Field | None = None
    result_of: _Field | None = None


class Parser:
    def __init__(self, data: bytes) -> None:
        self.body: list[Paragraph] = []
        self.margins: list[Paragraph] = []
        self.properties: dict[str, list[Paragraph]] = {
            name: [] for name in control_words.PROPERTIES
        }
        self.style_names: dict[int, bytearray] = {}
        self.style_levels: dict[int, int] = {}
        self.code_pages = CodePages()
        self.is_cut_off = False

        self._tokens = Tokens(data)
        self._group = _Group(_Story(self.body))
        self._outer_groups: list[_Group] = []
        self._default_font = 0
        self._shape_property = b""
        self._font_names: dict[int, str] = {}
        self._at_group_start = False
        self._after_star = False
        self._fallback_left = 0
        # The two bytes of a character may come in separate tokens, so they are decoded late.
        self._bytes = bytearray()
        self._bytes_code_page = 0
        self._bytes_paragraph = Paragraph()

    def parse(self) -> None:
        for token in self._tokens:
            if isinstance(token, bytes):
                self._add_bytes(token)
                self._at_group_start &= token.isspace()
                continue
            self._fallback_left = 0
            if token.word == "{":
                self._open_group()
            elif token.word != "}":
                self._control(token)
            elif len(self._outer_groups) > 1:
                self._close_group()
            elif not self._tokens.has_more_paragraphs:  # Else it was a brace too many.
                break
            self._at_group_start = token.word == "{"
        else:
            self.is_cut_off = True
        self._decode_bytes()

    def _open_group(self) -> None:
        if len(self._outer_groups) >= limits.HTML_NESTING:
            raise InputError(
                f"nested over {limits.HTML_NESTING} groups deep, the limit: save it again"
            )
        self._outer_groups.append(self._group)
        self._group = copy(self._group)

    def _close_group(self) -> None:
        ended = self._group.field
        self._group = self._outer_groups.pop()
        if ended and ended is not self._group.field and not ended.has_result:
            self._decode_bytes()
            in_place, aside = ended.shown()
            if in_place:
                self._add_text(in_place)
            if aside and self._group.story:
                self._group.story.paragraphs.append(Paragraph(pieces=[aside]))

    def _control(self, control: Control) -> None:
        word, number = control
        # OpenOffice puts a star before a character style wherever it is used, and amid a group.
        is_style_in_use = word == "cs" and not self._group.table
        is_unknown = (
            self._after_star and word not in control_words.KNOWN_AFTER_STAR and not is_style_in_use
        )
        self._after_star = word == "*" and self._at_group_start
        if word in control_words.PARTING and self._group.story and self._group.story.open_paragraph:
            self._add_text(" ")
        if (
            is_unknown
            or word in control_words.UNREAD
            or control_words.FORMULA_PROPERTIES.fullmatch(word)
        ):
            self._tokens.skip_group()
        elif word in control_words.PARAGRAPH_ENDS:
            if self._group.story:
                self._group.story.open_paragraph = None
        elif word in control_words.CHARACTERS:
            self._add_text(control_words.CHARACTERS[word])
        elif word == "u" and number is not None:
            # The number is a signed UTF-16 unit, and what follows is for readers without Unicode.
            unit = chr(number if 0 <= number <= 0x10FFFF else number % 0x10000)
            self._add_text(symbol_fonts.from_private(unit, self._font_names.get(self._font(), "")))
            self._fallback_left = self._group.fallback_length
        elif number is None:
            self._switch(word)
        else:
            self._set(word, number)

    def _switch(self, word: str) -> None:
        """Obey a control word that has no number."""
        group = self._group
        if word in control_words.ASIDES:
            self._start_story(group.story.paragraphs if group.story else self.body)
        elif word in control_words.MARGINS:
            self._start_story(self.margins)
        elif word in control_words.PROPERTIES and group.table == "info":
            group.story = _Story(self.properties[word])
        elif word in control_words.TABLES or word == "sn":
            group.story = None
            group.table = word
        elif word == "sv" and self._shape_property in _SHAPE_TEXTS:
            self._start_story(group.story.paragraphs if group.story else self.body)
        elif word == "sv":
            self._tokens.skip_group()
        elif word == "field":
            group.field = _Field()
        elif word in control_words.FIELD_PARTS:
            self._start_field_part(word)
        elif word == "pard":
            group.style = group.level = 0
        elif word == "plain":
            group.font = group.double_byte_font = None
            group.is_deleted = group.is_double_byte = False
        elif word == "deleted":
            group.is_deleted = True
        elif word in ("upr", "ud"):  # The same text twice: in a code page, and then in Unicode.
            group.is_fallback = word == "upr"
        elif word in ("loch", "hich", "dbch"):
            group.is_double_byte = word == "dbch"
        elif word in _DOCUMENT_CODE_PAGES:
            self.code_pages.of_document = _DOCUMENT_CODE_PAGES[word]

    def _set(self, word: str, number: int) -> None:
        """Obey a control word that has a number."""
        group = self._group
        if word == "f":
            group.font = number
            group.double_byte_font = number if group.is_double_byte else group.double_byte_font
        elif word == "af" and group.is_double_byte:
            group.double_byte_font = number
        elif word == "fcharset" and group.font is not None:
            self.code_pages.set_charset(group.font, number)
        elif word == "cpg" and group.font is not None:
            self.code_pages.of_font[group.font] = number
        elif word == "ansicpg" and number > 0:
            self.code_pages.of_document = number
        elif word == "deff":
            self._default_font = number
        elif word == "uc":
            group.fallback_length = max(0, number)
        elif word == "deleted":
            group.is_deleted = number != 0
        elif word == "ffres" and group.field:
            group.field.chosen = number
        elif word == "ffdefres" and group.field:
            group.field.default = number
        elif word == "s":
            group.style = number
        elif word == "outlinelevel":
            group.level = number + 1 if 0 <= number < _BODY_TEXT_LEVEL else 0
            if group.table == "stylesheet":
                self.style_levels[group.style] = group.level

    def _start_field_part(self, word: str) -> None:
        group = self._group
        if word == "fldrslt":
            group.result_of = group.field
        elif group.field is None:
            self._tokens.skip_group()
        elif word == "formfield":
            group.story = None
        else:
            self._start_story(group.field.entries if word == "ffl" else group.field.instruction)

    def _start_story(self, paragraphs: list[Paragraph]) -> None:
        self._group.story = _Story(paragraphs)
        self._group.style = self._group.level = 0

    def _add_bytes(self, data: bytes) -> None:
        skipped = min(self._fallback_left, len(data))
        self._fallback_left -= skipped
        data = data[skipped:]
        if self._group.table == "stylesheet":
            self.style_names.setdefault(self._group.style, bytearray()).extend(data)
        elif self._group.table == "fonttbl":
            self._name_font(data.decode("latin-1").strip("; "))
        elif self._group.table == "sn":
            self._shape_property = data.strip()
        elif data and (paragraph := self._paragraph()):
            code_page = self.code_pages.for_font(self._font())
            if paragraph is not self._bytes_paragraph or code_page != self._bytes_code_page:
                self._decode_bytes()
                self._bytes_paragraph = paragraph
                self._bytes_code_page = code_page
            self._bytes += data

    def _name_font(self, name: str) -> None:
        if name and self._group.font is not None:
            self._font_names[self._group.font] = name
            self.code_pages.set_name(self._group.font, name)

    def _font(self) -> int:
        group = self._group
        if group.is_double_byte and group.double_byte_font is not None:
            return group.double_byte_font
        return self._default_font if group.font is None else group.font

    def _decode_bytes(self) -> None:
        if self._bytes:
            text = self.code_pages.decode(self._bytes, self._bytes_code_page)
            self._bytes_paragraph.pieces.append(text)
            self._bytes.clear()

    def _add_text(self, text: str) -> None:
        if paragraph := self._paragraph():
            self._decode_bytes()
            paragraph.pieces.append(text)

    def _paragraph(self) -> Paragraph | None:
        """The one to which text now belongs, or None if that text is not to be read."""
        group = self._group
        story = group.story
        if story is None or group.is_deleted or group.is_fallback:
            return None
        if group.result_of:
            group.result_of.has_result = True
        if story.open_paragraph is None:
            story.open_paragraph = Paragraph()
            story.paragraphs.append(story.open_paragraph)
        story.open_paragraph.style = group.style
        story.open_paragraph.level = group.level
        return story.open_paragraph
