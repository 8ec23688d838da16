"""HTML within another format, such as a chapter, a feed's entry or a cell's output."""

import re

from lsi.records import Document
from lsi.sources.encoding.decoding import TextFile
from lsi.sources.formats import html
from lsi.sources.formats.sections import Section
from lsi.sources.options import DEFAULTS

# The common names only, since text also puts other words in angle brackets, as in List<Item>.
TAG = re.compile(
    r"""
    </? (?: a|b|big|blockquote|body|br|center|code|dd|details|div|dl|dt|em|figcaption|figure|font
          | h[1-6]|hr|html|i|iframe|img|kbd|li|ol|p|pre|script|small|span|strong|style|sub|summary
          | sup|table|tbody|td|th|thead|tr|u|ul )
    (?: \s++ [\w:-]++ \s*+ = [^<>]*+ | \s*+ /? ) >
    """,
    re.IGNORECASE | re.VERBOSE,
)


def section(markup: str) -> Section:
    """What the reader of HTML files makes of this markup."""
    page = TextFile("embedded.html", len(markup), markup, iter(()), iter([markup]))
    for item in html.read(page, DEFAULTS):
        if isinstance(item, Document):
            return Section(item.text, item.headings)
    return Section("")
