import pytest

from lsi.sources import ReadOptions
from lsi.sources.formats import rtf as reader
from lsi.sources.opening import ByteFile

FONTS = (
    r"{\fonttbl{\f0\fcharset0 Times;}{\f1\fcharset204 Arial;}{\f2\fcharset128 Mincho;}"
    r"{\f3\fcharset2 Symbol;}{\f4\cpg1253 Greek;}{\f5 Arial Cyr;}}"
)


def field(instruction, result=""):
    escaped = instruction.replace("\\", "\\\\")
    return rf"{{\field{{\*\fldinst{{{escaped}}}}}{{\fldrslt {result}}}}}"


def drop_down(chosen):
    entries = r"{\*\ffname no}\ffdefres1{\*\ffl red}{\*\ffl green}{\*\ffl blue}"
    return rf"{{\field{{\*\fldinst FORMDROPDOWN{{\*\formfield{{\ffres{chosen}{entries}}}}}}}}}"


def rtf(body):
    return "{\\rtf1\\ansi" + FONTS + body + "}"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("boi{\\b l}\r\ner\\par pump\\tab seal\\\nvalve \\{x\\}", "boiler pump seal valve {x}"),
        (r"hy\-phen non\_stop it\rquote s", "hyphen non-stop it’s"),
        (r"caf\'e9 {\f1 \'e4\'e0} \'e9 {\f4 \'e1}", "café да é α"),
        (r"\ansicpg1250\deff9 k\'f9\'f2", "kůň"),
        (r"\ansicpg1251\f0 \'ea\'ee\'f2", "кот"),
        (r"\ansicpg65001\deff9 caf\'c3\'a9", "café"),
        (r"\mac\deff9 caf\'8e", "café"),
        ("\\f2 \\'93\r\n\\'fa\\'96\\{\\'95\\\\", "日本表"),
        (r"\loch\f0\dbch\af2 \'93\'fa", "日"),
        (r"{\f3 \'b7}pump", "pump"),
        (r"\u1076?\u1072\'3f {\uc2\u26085\'93\'fa}{\uc0\u233 t}\u233?", "да 日été"),
        (r"\u-10174?\u-8265? \u-10174?", "𠮷 \ufffd"),
        (r"{\upr{lossy}{\*\ud{exact}}}", "exact"),
        (r"\trowd a\cell b\nestcell c\cell\row d", "a b c d"),
        (r'{\field{\*\fldinst HYPERLINK "no"}{\fldrslt shown}}', "shown"),
        (r"{\field{\fldrslt \*\cs12\ul{linked}}} {\*\cs3 styled}", "linked styled"),
        (field(r'SYMBOL 109 \f "Symbol" \s 12') + "m", "μm"),
        (field(r"SYMBOL 0xE9") + "t" + field(r'SYMBOL 224 \f "Wingdings"') + "a", "ét a"),
        (field(r'SYMBOL 97 \f "Symbol"', "once") + field("PAGEREF no"), "once"),
        ("a" + field(r'EQ \* jc2 \* "Font:No no" \o\ad(\s\up 10(ki),mon)') + "o", "amono ki"),
        (field(r"EQ \f(mass,volume) \s\do5(dry)"), "mass volume dry"),
        (field("MACROBUTTON NoMacro Your name"), "Your name"),
        (f"{drop_down(2)} {drop_down(25)}", "blue green"),
        (r"{\f3\u-3999\'61}-ray {\f5 \'e4\'e0}", "α-ray да"),
        (r"one{\*\footnote note\par} two\par three", "one two note three"),
        (r"{\headerl top}{\headerr top}{\footer foot}body", "body top foot"),
        (r"a{\*\atnid no}{\*\annotation{\*\atndate 1}remark}", "a remark"),
        (r"{\shp{\*\shpinst{\sp{\sn no}{\sv 1}}{\shptxt box}}{\shprslt box}}", "box"),
        (r"{\shp{\*\shpinst{\sp{\sn gtextUNICODE}{\sv art}}}}", "art"),
        (r"{\mmath{\*\moMath{\mf{\mfPr{\mtype no}}{\mnum{\mr a}}{\mden{\mr b}}}}}", "a b"),
        (r"kept {\deleted gone}{\revised new}", "kept new"),
        (r"a {\pict 89504e47}{\pict\bin4 }}{x}b \bin2 }}c", "a b c"),
        (r"a{\*\shppict{\pict 00}}b{\footnote note}c", "a b c note"),
        (r"{\object{\*\objdata 0105}{\result shown}}{\*\unknown no}", "shown"),
        (r"early} late\par", "early late"),
    ],
)
def test_text(read_all, body, words):
    [document] = read_all("a.rtf", rtf(body))
    assert document.text.split() == words.split()


def test_headings_and_properties(read):
    styles = (
        r"{\stylesheet{Normal;}{\s1 heading 1;}{\s2\outlinelevel1 Kop;}{\*\cs3 x;}{\s4 Title;}}"
    )
    info = r"{\info{\title Stated}{\author Ann}{\operator no}{\keywords heat, gas}}"
    body = r"\s1 One\par\pard text\par\s2 Two\par\pard\outlinelevel2 Three\par"
    [document] = read("a.rtf", rtf(styles + info + body))
    assert document.text == "One\n\ntext\n\nTwo\n\nThree"
    assert document.headings == ((0, 1, "One"), (11, 2, "Two"), (16, 3, "Three"))
    assert document.title == "Stated"
    assert (document.metadata, document.tags) == ({"author": "Ann"}, ("heat", "gas"))
    assert read("a.rtf", rtf(styles + info + r"\s4 Shown\par"))[0].title == "Shown"
    assert read("a.rtf", rtf(r"{\info{\title Untitled}}text"))[0].title == "a"


@pytest.mark.parametrize(
    ("content", "note"),
    [(r"{\rtf1 pump{\pict 00", "ends too early"), (r"{\rtf1\ansicpg7 pump\'e9}", "code page 7")],
)
def test_damage_is_noted(read_all, content, note):
    notice, document = read_all("a.rtf", content)
    assert note in notice.text
    assert document.text.startswith("pump")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_saved_again_in_unicode(encoding):
    data = ("\n" + rtf(r"café caf\'e9")).encode(encoding)
    assert reader.recognises(data)
    [document] = reader.read(ByteFile("a.rtf", len(data), data, iter([data])), ReadOptions())
    assert document.text == "café café"


def test_nesting_is_limited(read):
    assert "nested over" in read("a.rtf", rtf("{" * 6000))[0].reason
