import pytest

from lsi.sources import limits

DEEP = limits.HTML_NESTING + 1


@pytest.mark.parametrize(
    "hidden",
    [
        "<p hidden>secret</p>",
        '<div style="color: red; DISPLAY : None !important"><h2>secret</h2></div>',
        '<span style="visibility:hidden">secret</span>',
        '<div hidden style="display:none"><b hidden>secret</b></div>',
        "<template><p>secret</p></template>",
        '<input type="hidden" value="secret">',
        "<dialog>secret</dialog>",
        '<a aria-controls="m"></a><ul id="m" role="menu" hidden><li>secret</ul>',
        f"<div hidden>{'secret ' * 99}</div>",
    ],
)
def test_what_is_hidden_is_not_read(read, hidden):
    [document] = read("a.html", f"<p>lens</p>{hidden}")
    assert (document.text, document.headings) == ("lens", ())


@pytest.mark.parametrize(
    "shown",
    [
        '<p hidden="until-found">iris</p>',
        '<p aria-hidden="true">iris</p>',
        '<p style="border: none; overflow: hidden">iris</p>',
        '<p style="display: none; display: block">iris</p>',
        '<p role="tabpanel" hidden>iris</p>',
        '<p class="tab-pane" style="display: none">iris</p>',
        '<a aria-controls="more"></a><p id="more" hidden>iris</p>',
        "<dialog open>iris</dialog>",
    ],
)
def test_what_a_reader_can_see_or_open_is_read(read, shown):
    assert read("a.html", f"<p>lens</p>{shown}")[0].text == "lens\n\niris"


@pytest.mark.parametrize(
    "page",
    [
        "<html hidden><body>{}",
        '<body style="display:none">{}',
        '<div style="visibility:hidden">{}</div>',
        "<p>Loading</p><div hidden>{}</div><script>show()</script>",
    ],
)
def test_a_page_that_waits_for_its_script_is_not_empty(read, page):
    text = "the lens of the eye " * 9 + "bends light"
    [document] = read("a.html", page.format(f"{text}<p hidden>secret</p>"))
    assert document.text.endswith(text)


def test_tags_that_close_themselves_do_not_nest(read):
    page = f"<title/><script src='a.js'/>{'<div/>' * DEEP}<i hidden/>lens"
    assert read("a.xhtml", page)[0].text == "lens"


def test_a_script_that_quotes_such_a_tag_stays_a_script(read):
    assert read("a.html", '<script>add("<script/>", code)</script>lens')[0].text == "lens"


@pytest.mark.parametrize(
    "page",
    [
        "<div></span>" * DEEP,
        "</div>" * DEEP + "<div>" * DEEP,
        "<div><!-- </div> -->" * DEEP,
        '<div title="</div>">' * DEEP,
        '<div title="<"/>' * DEEP,
        "<p-card>" * DEEP,
        "<li><dd>" * DEEP,
        "<svg>" + "<td>" * DEEP,
    ],
    ids=lambda page: page[:20],
)
def test_nesting_cannot_be_disguised(read, page):
    assert "nested over" in read("a.html", page)[0].reason


def test_styles_that_the_parser_would_copy_without_end_are_refused(read):
    page = "".join(f"<p><b id={n}>lens" for n in range(2000))
    assert "left open" in read("a.html", page)[0].reason
    assert read("a.html", "<p><font size=2>lens" * 2000)[0].text.count("lens") == 2000


def test_tags_that_need_no_end_do_not_nest(read):
    assert read("a.html", "<p>lens<br>" * DEEP)[0].text.count("lens") == DEEP


def test_code_keeps_its_lines(read):
    code = "<pre>\nif <b>lens</b>:  \n    focus()<br>rest\n</pre>"
    [document] = read("a.html", f"<p>a\n b<br>c</p>{code}<pre> </pre><h2>Iris\n age</h2>")
    assert document.text == "a b c\n\nif lens:\n    focus()\nrest\n\nIris age"
    assert document.text[document.headings[0].start :] == "Iris age"
