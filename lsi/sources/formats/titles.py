"""Titles that a program put in, and that say nothing of the document."""

import re

_UNTITLED = (
    "untitled|no title|unnamed|unknown|anonymous|unspecified|none|null|default"
    "|unbenannt(?:e[rs]?)?|ohne titel|sans titre|sans nom|sin t[ií]tulo|sem t[ií]tulo|senza titolo"
    "|senza nome|naamloos|naamloze|zonder titel|namnlös[t]?|uden titel|unavngivet|uten navn|nimetön"
    "|bez tytułu|bez nazwy|bez názvu|névtelen|adsız|başlıksız|без названия|без имени|безымянный"
    "|без назви|χωρίς τίτλο|بدون عنوان|ללא שם|無題の?|无标题|無標題|未命名|제목 없음|제목 없는"
)
_KIND = (
    "document[oe]?|doc|dokument(?:ti|um)?|документ|belge|έγγραφο|文档|文件|文書|ドキュメント|문서"
    "|pr[eéä][sz]enta(?:tion|tie|ción|zione|cja|ce|sjon)|præsentation|apresentação|esitys|bemutató"
    "|sunu(?:su|m)?|презентаци[яи]|презентація|παρουσίαση|演示文稿|簡報|プレゼンテーション"
    "|프레젠테이션|عرض تقديمي|מצגת"
    "|slide|folie|diapositiv[aeo]|dia|bild|lysbilde|slajd|snímek|slayt|слайд|διαφάνεια|幻灯片|投影片"
    "|スライド|슬라이드"
    "|title|titel|titre|t[ií]tulo|titolo|заголовок|spreadsheet|workbook"
)
# Alone, each of these could be what a document is about.
_NUMBERED_KIND = "book|sheet|mappe|classeur|libro|книга|layout|drawing|publication|image|scan"
_PROGRAM = "word|powerpoint|excel|pdf|rtf|opendocument"
_FILLER = "microsoft|ms|office|new|blank|neues?|nouveau|nuevo|novo|nuovo|новый|新建|text|no"
_LINK = "de|do|di|del|standard|du|programu|aplikace|του|في|של"

# Every word is one of these: "Présentation PowerPoint", "Documento sin título", "(anonymous)".
_WORD = re.compile(
    rf"[\W_]*(?:(?P<telling>{_UNTITLED}|{_KIND}|(?:{_NUMBERED_KIND})(?= ?\d))"
    rf"|{_PROGRAM}|{_FILLER}|{_LINK})(?![a-zà-ÿа-я])"
)
# A copy's number. "Presentation 2024" was typed by someone.
_END = re.compile(r"[\W_]*(?:\d{1,3}\W*)?")
_PRINTED_FROM = re.compile(r"microsoft (?:office )?(?:word|powerpoint|excel|visio|outlook) - ")
_FILE_NAME = re.compile(
    r"\.(?:do[ct][xm]?|pp[ts][xm]?|xls[xm]?|od[tps]|rtf|dvi|pdf|tex|indd|qx[dp]|e?ps|cdr|wpd)$"
)
_PROMPT = re.compile(
    r"\[.{0,20}\btitle\b.{0,10}\]|(?:click to (?:add|edit)|insert|enter|type) (?:\w+ ){0,2}title"
    r"(?: here| style)?"
)


def unless_placeholder(title: str) -> str:
    """A title from a file's properties, or "" so that the file's name takes its place."""
    title = title.strip()
    plain = " ".join(title.lower().split())
    is_placeholder = (
        not any(character.isalnum() for character in plain)
        or _is_default_name(plain)
        or _PRINTED_FROM.match(plain)
        or _FILE_NAME.search(plain)
        or _PROMPT.fullmatch(plain)
    )
    return "" if is_placeholder else title


def _is_default_name(title: str) -> bool:
    position = 0
    is_telling = False
    while word := _WORD.match(title, position):
        position = word.end()
        is_telling = is_telling or word["telling"] is not None
    return is_telling and _END.fullmatch(title, position) is not None
