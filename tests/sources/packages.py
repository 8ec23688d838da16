"""Packages of each kind in which one part is a tree of that kind's own elements, in any order."""

from typing import NamedTuple

from hypothesis import strategies as st

from tests.sources.grammars import HUGE, archive

NAMESPACES = " ".join(
    [
        'xmlns:r="r"',
        *(
            f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
            for prefix, name in zip("otxd", ("office", "table", "text", "drawing"), strict=True)
        ),
    ]
)
VALUES = ["", "0", "1", "-1", "1.5", "1e999", "nan", "²", "9" * 18, HUGE, "a", "lens", "\uf041"]


class Vocabulary(NamedTuple):
    """``parts`` have a … where the tree goes. ``values`` are for attributes and for text."""

    name: str
    parts: dict[str, str]
    tags: str
    attributes: str
    values: str

    def file(self, body):
        return archive(self.parts)(body)

    def trees(self):
        values = st.sampled_from(self.values.split()) | st.sampled_from(VALUES)
        attributes = st.dictionaries(st.sampled_from(self.attributes.split()), values, max_size=3)
        tags = st.sampled_from(self.tags.split())
        steps = st.tuples(tags, attributes, values, st.integers(0, 2))
        return st.lists(steps, min_size=2, max_size=12).map(tree)


def tree(steps):
    """Each step opens an element with some text, and then closes up to two."""
    markup = []
    open_tags = []
    for tag, attributes, text, closes in steps:
        stated = "".join(f' {name}="{value}"' for name, value in attributes.items())
        markup.append(f"<{tag}{stated}>{text}")
        open_tags.append(tag)
        markup += [f"</{open_tags.pop()}>" for _ in range(min(closes, len(open_tags)))]
    return "".join(markup + [f"</{tag}>" for tag in reversed(open_tags)])


def root(tag, content="…"):
    return f"<{tag} {NAMESPACES}>{content}</{tag}>"


def link(kind, target, id_="a"):
    return f'<Relationship Id="{id_}" Type="/{kind}" Target="{target}"/>'


def sheet(rows):
    return {
        "xl/workbook.xml": root("workbook", '<sheets><sheet name="a" r:id="a"/></sheets>'),
        "xl/_rels/workbook.xml.rels": root("Relationships", link("worksheet", "a.xml")),
        "xl/sharedStrings.xml": root("sst", "<si><t>lens</t></si>"),
        "xl/styles.xml": root(
            "styleSheet",
            '<numFmts><numFmt numFmtId="99" formatCode="000"/></numFmts>'
            '<cellXfs><xf numFmtId="14"/><xf numFmtId="46"/><xf numFmtId="99"/></cellXfs>',
        ),
        "xl/a.xml": root("worksheet", rows),
    }


WORD = Vocabulary(
    "a.docx",
    {
        "word/document.xml": root("document", "…<p>…</p><oMath>…</oMath>"),
        "word/_rels/document.xml.rels": root("Relationships", link("chart", "styles.xml")),
        "word/styles.xml": root("styles"),
    },
    "p r t pPr pStyle outlineLvl style basedOn name sym rPr tbl tr trPr del drawing docPr chart v "
    "relIds altChunk OLEObject AlternateContent ddList listEntry fld rt oMath f num sub d dPr nary",
    "val styleId char font r:id r:dm descr type",
    "Heading1 Title symbol F041 D800 slidenum",
)
SLIDES = Vocabulary(
    "a.pptx",
    {
        "ppt/presentation.xml": root("presentation"),
        "ppt/slides/a.xml": root(
            "sld", "<cSld><spTree>…<sp><nv><nvPr>…</nvPr></nv>…</sp></spTree></cSld>"
        ),
        "ppt/slides/_rels/a.xml.rels": root("Relationships", link("slideLayout", "a.xml") + "…"),
    },
    "sldIdLst sldId sp grpSp ph txBody p r t br fld pic cNvPr AlternateContent Choice Relationship",
    "type r:id descr Id Type Target",
    "title ctrTitle ftr sldNum notesSlide comments a.xml ../presentation.xml",
)
OPENDOCUMENT = Vocabulary(
    "a.odt",
    {
        "content.xml": root("content", "<body><text>…</text></body>"),
        "styles.xml": root("styles", "<master-styles><master-page>…</master-page></master-styles>"),
        "meta.xml": root("document", "<meta>…</meta>"),
        "a/content.xml": root("content"),
    },
    "p h s page note annotation d:frame d:object d:a math mi number title keyword footer-decl",
    "outline-level style-name class href anchor-type name master-page-name use-footer-name",
    "Title Heading_20_0 title as-char . ../a",
)
BOOK = Vocabulary(
    "a.epub",
    {
        "META-INF/container.xml": root("container", '…<rootfile full-path="a.opf"/>'),
        "META-INF/encryption.xml": root("encryption"),
        "a.opf": root("package", '…<item id="a" href="a.html"/><itemref idref="a"/>'),
        "a.html": "<p>lens</p>…",
    },
    "rootfile item itemref title creator subject CipherReference",
    "full-path id idref href media-type properties URI",
    "a.html a.opf A.HTML ../a %00 # html nav",
)
XLSX = Vocabulary(
    "a.xlsx",
    sheet("…<row>…</row>"),
    "row c c v v is t",
    "r t s",
    "A1 XFD1 ZZZZZ $ s b d n 2 1e300 _xD800_ _x0000_",
)
ODS = Vocabulary(
    "a.ods",
    {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "content.xml": root("content", "<t:table>…<t:table-row>…</t:table-row></t:table>"),
    },
    "t:table t:table-row t:table-cell t:table-cell t:shapes x:p x:p x:s",
    "t:number-rows-repeated t:number-columns-repeated o:value-type o:value o:time-value t:name",
    "float date time boolean PT9999999H99M99S 3",
)
PACKAGES = {each.name: each for each in (WORD, SLIDES, OPENDOCUMENT, BOOK, XLSX, ODS)}
