"""The page, used in headless Chromium."""

import re

import pytest

from lsi import Index
from tests.server.support import serving
from tests.support import docs, sample, topical

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=10_000)


def titles(page):
    return page.locator("#hits .title")


def choice(page, title, name):
    return page.get_by_role("region", name=title).get_by_role("link", name=name, exact=True)


def test_typing_searches_and_loads_nothing_from_outside(page, client):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(client.url)
    expect(page.locator("h1")).to_contain_text("24 documents")
    page.keyboard.type("clou")
    expect(page.locator("#notes")).to_contain_text("begin with “clou”")
    page.keyboard.type("dy lens")
    expect(titles(page).first).to_have_text("Cataract")
    expect(page.locator("#hits li").first.locator("mark")).to_have_text(["lens", "cloudy"])
    expect(page.locator("#map .query")).to_be_visible()
    expect(page.locator("#map :is(.dot, .pin)")).to_have_count(24)
    page.locator("#terms a").first.click()
    expect(page.locator("#q")).to_have_value(re.compile(r"cloudy lens \w+"))
    assert all(url.startswith(client.url) for url in asked)


def test_a_slow_answer_never_replaces_a_newer_one(page, client):
    held = []
    page.route(re.compile(r"search\?q=bread"), lambda route: held.append(route))
    page.goto(client.url)
    with page.expect_request(re.compile(r"search\?q=bread")):
        page.fill("#q", "bread")
    page.fill("#q", "cloudy")
    expect(titles(page).first).to_have_text("Cataract")
    held[0].fulfill(body=client.get("/api/search", q="bread").body)
    page.wait_for_timeout(300)
    assert titles(page).first.text_content() == "Cataract"


def test_the_url_holds_the_search(page, client):
    page.goto(f"{client.url}?q=lens")
    page.get_by_label("BM25").check()
    choice(page, "topic", "eye 3").click()
    page.fill("#condition", "year>2004")
    page.press("#condition", "Enter")
    expect(page).to_have_url(f"{client.url}?q=lens&mode=bm25&where=topic%3Deye&where=year%3E2004")
    page.reload()
    expect(titles(page)).to_have_text(["Focusing on near objects"])
    expect(page.get_by_label("BM25")).to_be_checked()
    page.get_by_label("Remove the filter year>2004").click()
    expect(titles(page)).to_have_count(3)
    page.go_back()
    expect(titles(page)).to_have_count(1)


def test_mistakes_can_be_put_right(page, client):
    page.goto(f"{client.url}?q=retinna&where=nonsense")
    expect(page.get_by_role("alert")).to_contain_text("nonsense")
    page.get_by_label("Remove the filter").click()
    expect(page.locator("#notes")).to_contain_text("Showing those for “retina”")
    expect(page.locator("#hits mark").first).to_have_text("retina")
    page.fill("#q", "retinna eye")
    expect(page.locator("#notes")).to_contain_text("most of the query is in no document")
    page.locator(".suggestion a").click()
    expect(page.locator("#q")).to_have_value("retina eye")


def test_copies_are_one_hit_and_the_bars_fall_with_the_scores(page):
    index = Index(rank=8)
    index.add([*sample(), *({**sample()[1], "id": f"copy{n}"} for n in range(5))])
    with serving(index) as client:
        page.goto(f"{client.url}?q=cloudy+lens+light")
        expect(page.locator("#hits .copies")).to_contain_text("and 2 more")
        styles = [bar.get_attribute("style") for bar in page.locator("#hits .bar").all()]
        shares = [float(re.search(r"([\d.]+)%", style)[1]) for style in styles]
        assert shares == sorted(shares, reverse=True)
        assert shares[0] == pytest.approx(100)
        assert len(shares) > 2


def test_the_keyboard_is_enough(page, client):
    page.goto(f"{client.url}?q=cloudy+lens")
    expect(titles(page).first).to_have_text("Cataract")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("#reader-text")).to_have_text(sample()[1]["text"])
    expect(page).to_have_url(re.compile("doc=eye-2"))
    page.keyboard.press("Escape")
    expect(titles(page).first).to_be_focused()
    expect(page).to_have_url(f"{client.url}?q=cloudy+lens")
    page.keyboard.press("/")
    expect(page.locator("#q")).to_be_focused()
    expect(page.locator("#q")).to_have_value("cloudy lens")


def test_a_document_leads_to_similar_ones(page, client):
    [nearest] = client.get("/api/similar", id="eye-2", limit=1).json["hits"]
    page.goto(f"{client.url}?doc=eye-2")
    page.locator("#similar .title").first.click()
    expect(page.locator("#reader-title")).to_have_text(nearest["title"])
    page.go_back()
    expect(page.locator("#reader-title")).to_have_text("Cataract")


def test_a_long_document_opens_at_its_passage(page, serve):
    text = "Nothing of note here.\n" * 2000 + "The zeppelin rose.\n" + "Nor here.\n" * 2000
    page.goto(f"{serve([{'id': 'long', 'text': text}, *sample()]).url}?q=zeppelin")
    titles(page).first.click()
    expect(page.locator("#reader-text mark")).to_contain_text("zeppelin")
    expect(page.locator("#reader-text mark")).to_be_in_viewport()
    for button in ("#earlier", "#later"):
        page.click(button)
        expect(page.locator(button)).to_be_hidden()
    assert "\n".join(page.locator("#reader-text p").all_text_contents()) == text.rstrip()


def test_a_hit_opens_at_its_section(page, notes_client):
    page.goto(f"{notes_client.url}?q=leaks")
    expect(page.locator("#hits .section").first).to_have_text("Boiler")
    expect(page.locator("#hits .facts span").first).to_have_text("house/log.md")
    titles(page).first.click()
    page.reload()
    expect(page.locator(".passage")).to_have_text(["Boiler", "The 😀 valve leaks."])
    expect(page.locator(".passage mark")).to_have_text("leaks")
    expect(page.get_by_role("heading", name="Boiler")).to_be_in_viewport()
    page.locator("#outline summary").press("Enter")
    page.get_by_role("link", name="Shed").press("Enter")
    expect(page.get_by_role("heading", name="Shed")).to_be_in_viewport()
    page.locator("#outline summary").press("Enter")
    page.keyboard.press("Escape")
    expect(page.locator("#headings")).to_be_hidden()
    expect(page.locator("#reader")).to_be_visible()


def test_filters_are_drilled_into_by_keyboard(page, notes_client):
    page.goto(f"{notes_client.url}?q=valve")
    expect(page.locator("#total")).to_contain_text("3 documents have")
    choice(page, "Folder", "house/ 2").press("Enter")
    expect(choice(page, "Folder", "house/")).to_be_focused()
    expect(choice(page, "Folder", "bills/ 1")).to_be_visible()
    choice(page, "Date", "2024 2").press("Enter")
    choice(page, "Date", "February 2024 1").press("Enter")
    choice(page, "Type", "txt 1").press("Enter")
    page.reload()
    expect(titles(page)).to_have_text(["gas"])
    expect(page.locator("#conditions a")).to_contain_text(["in house", "February 2024", "type txt"])


def test_the_original_is_saved_with_the_token(page, tmp_path):
    file = tmp_path / "über page.html"
    file.write_text("<p>A zeppelin</p><script>document.title = 'ran'</script>")
    index = Index()
    index.add_files(file)
    with serving(index, token="sesame") as client:
        page.goto(f"{client.url}?q=zeppelin")
        page.fill("#token", "sesame")
        page.keyboard.press("Enter")
        titles(page).first.click()
        with page.expect_download() as saved:
            page.click("#original")
        assert saved.value.path().read_bytes() == file.read_bytes()
        assert page.title() == "zeppelin – lsi"
        file.write_text("changed")
        page.click("#original")
        expect(page.locator("#reader-problem")).to_contain_text("run `lsi index` again")
        page.reload()
        expect(page.locator("#reader-problem")).to_contain_text("has changed")
        expect(page.locator("#original")).to_be_hidden()


def test_pages_follow_on(page, serve):
    client = serve(topical(60, topics=2))
    page.goto(f"{client.url}?q=t0w1")
    page.get_by_text("Next").click()
    expect(titles(page)).to_have_text(client.get("/api/search", q="t0w1", offset=10).ids)
    expect(page.locator("#hits .rank").first).to_have_text("11")


def test_text_stays_text(page, serve):
    markup = '<img src="x" id="made"><b>&amp;</b>'
    odd = {
        "id": f"{markup}#?&/",
        "title": markup,
        "text": f"😀😀 {markup} zeppelin",
        markup: markup,
        "serial": 2**63 + 1,
    }
    page.goto(f"{serve([odd, {**odd, 'id': 'twin'}, *sample()]).url}?q=zeppelin")
    hit = page.locator("#hits li", has_text="#?&/")
    expect(hit.locator("mark")).to_have_text(["zeppelin"])
    hit.get_by_role("link", name=markup).click()
    expect(page.locator("#reader-text")).to_have_text(odd["text"])
    expect(page.locator("#reader-facts")).to_contain_text(f"{markup} {markup}")
    expect(page.locator("#reader-facts")).to_contain_text(str(2**63 + 1))
    expect(page.locator("#made, b")).to_have_count(0)


def test_a_commit_appears_by_itself(page, tmp_path):
    with Index.create(tmp_path / "index") as index, serving(index) as client:
        page.goto(f"{client.url}?q=zeppelin")
        expect(page.locator("#notes")).to_contain_text("No results")
        with Index.open(tmp_path / "index") as writer:
            writer.add(docs("a zeppelin", "a balloon"))
        expect(titles(page).first).to_have_text("d0")


def test_the_page_asks_for_the_token(page, serve):
    page.goto(f"{serve(sample(), token='sesame').url}?q=cloudy")
    page.fill("#token", "barley")
    page.keyboard.press("Enter")
    expect(page.locator("#lock-hint")).to_contain_text("not accepted")
    page.fill("#token", "sesame")
    page.keyboard.press("Enter")
    expect(titles(page).first).to_have_text("Cataract")
    assert "sesame" not in page.url


def test_it_fits_a_phone_in_light_and_dark(page, serve):
    wide = {"id": "i" * 300, "title": "t" * 300, "text": f"lens {'x' * 300}", "topic": "m" * 300}
    page.set_viewport_size({"width": 320, "height": 640})
    page.goto(f"{serve([wide, *sample()]).url}?q=lens")
    expect(page.locator("#map .query")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    for scheme, colour in [("light", "rgb(247, 247, 245)"), ("dark", "rgb(17, 19, 24)")]:
        page.emulate_media(color_scheme=scheme)
        expect(page.locator("body")).to_have_css("background-color", colour)
