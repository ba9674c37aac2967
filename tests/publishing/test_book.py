import re
from urllib.parse import unquote, urlsplit

FACTS = """() => {
    const prose = document.body.cloneNode(true);
    prose.querySelectorAll('math, pre, code').forEach(node => node.remove());
    return {
        prose: prose.textContent,
        links: [...document.links].map(link => link.href),
        anchors: [...document.querySelectorAll('[id]')].map(node => node.id),
        next: document.querySelector('a[rel=next]')?.href,
        previous: document.querySelector('a[rel=prev]')?.href,
        pictures: [...document.images].map(image => image.naturalWidth > 0),
        solutions: [...document.querySelectorAll('details.solution')].map(node => node.open),
        formulas: document.querySelectorAll('math').length,
        width: document.documentElement.scrollWidth,
    };
}"""


def test_the_book_reads_from_first_page_to_last_on_a_phone_with_no_network(wearbook_command, browser, tmp_path):
    wearbook_command("book", cwd=tmp_path)
    out, page, requests, pages = (
        tmp_path / "reports" / "book",
        browser.new_page(viewport={"width": 390, "height": 800}),
        [],
        {},
    )
    page.on("request", lambda request: requests.append(request.url))
    address, previous = (out / "index.html").as_uri(), None
    while address:
        page.goto(address)
        facts = pages[address] = page.evaluate(FACTS)
        assert facts["previous"] == previous
        address, previous = facts["next"], address

    assert requests == list(pages)
    assert set(pages) == {path.as_uri() for path in out.iterdir()}
    assert len(pages) == 1 + 6 + 1 + 6
    for address, facts in pages.items():
        assert re.findall(r".{0,30}(?:\$|\\[a-zA-Z]{2}|\*\*|\]\().{0,30}", facts["prose"]) == [], address
        assert facts["width"] <= 390, address
        assert all(facts["pictures"]) and not any(facts["solutions"]), address
        for link in (urlsplit(link) for link in facts["links"] if not link.startswith("https:")):
            assert unquote(link.fragment) in ["", *pages[link._replace(fragment="").geturl()]["anchors"]], address
        if "/lessons-" in address:
            assert len(facts["solutions"]) >= 4 and facts["pictures"], address
            assert any("/derivations-" in link for link in facts["links"]), address
        if "/derivations-" in address:
            assert facts["formulas"] > 20 and facts["pictures"], address
