import re
from types import SimpleNamespace

import pytest

from tasks.report.html import render_html
from tests.tasks.report.studies import MARKUP, SHAPES

SECTIONS = [
    *("summary", "assumptions", "waterfall", "curves", "sensitivities", "emergency", "risk", "binding"),
    *("convergence", "adoption", "alignment", "reviews", "approvals", "provenance", "appendix"),
]
ALL_CHARTS = ["waterfall", "curves", "sensitivities", "emergency", "risk", "binding", "convergence"]
CHARTS = {
    "bare": ["waterfall", "curves", "convergence"],
    "large": sorted([*ALL_CHARTS, "waterfall", "sensitivities"], key=ALL_CHARTS.index),
}
PRINTED_PIXELS = 680  # across A4, within the margins

CUT_OR_COLLIDING_LABELS = """charts => charts.flatMap(chart => {
    const frame = chart.getBoundingClientRect();
    const labels = [...chart.querySelectorAll("text")].map(text => [text.textContent, text.getBoundingClientRect()]);
    const isCut = a => a.left < frame.left - 1 || a.right > frame.right + 1
        || a.top < frame.top - 1 || a.bottom > frame.bottom + 1;
    const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
    return labels.filter(([, a]) => isCut(a) || labels.some(([, b]) => a !== b && meet(a, b))).map(([text]) => text);
})"""


@pytest.fixture(scope="module", params=SHAPES)
def opened(request, browser, tmp_path_factory):
    file = tmp_path_factory.mktemp("report") / "report.html"
    file.write_bytes(render_html(SHAPES[request.param]()).encode())
    with browser.new_context(offline=True) as context:
        page, requests, complaints = context.new_page(), [], []
        page.on("request", lambda sent: requests.append(sent.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.goto(file.as_uri())
        yield SimpleNamespace(shape=request.param, page=page, file=file, requests=requests, complaints=complaints)


def test_every_section_and_chart_is_drawn(opened):
    sections = opened.page.locator("section").all()
    assert [section.get_attribute("id") for section in sections] == SECTIONS
    assert min(section.bounding_box()["height"] for section in sections) > 40
    charts = opened.page.get_by_role("img", name=re.compile(r"\w+ \w+")).all()
    assert [chart.evaluate("svg => svg.closest('section').id") for chart in charts] == CHARTS.get(
        opened.shape, ALL_CHARTS
    )
    for chart in charts:
        assert min(chart.bounding_box()["width"], chart.bounding_box()["height"]) > 80
        assert chart.locator("path").count() > 5


def test_no_label_is_cut_or_collides(opened):
    assert opened.page.locator("svg").evaluate_all(CUT_OR_COLLIDING_LABELS) == []


def test_nothing_is_requested_and_no_markup_runs(opened):
    page = opened.page
    assert (opened.requests, opened.complaints) == ([opened.file.as_uri()], [])
    assert page.evaluate("window.ran") is None
    assert page.locator("script, img, image, link, iframe, [onerror], [href]:not([href^='#'])").count() == 0
    assert "default-src 'none'" in page.locator("meta[http-equiv=Content-Security-Policy]").get_attribute("content")
    assert (MARKUP in page.locator("h1").inner_text()) == (opened.shape == "hostile")


def test_it_prints_with_no_table_past_the_margin(opened):
    with opened.page.context.new_page() as page:
        page.set_viewport_size({"width": PRINTED_PIXELS, "height": 900})
        page.emulate_media(media="print")
        page.goto(opened.file.as_uri())
        too_wide = "all => all.filter(t => t.offsetWidth > innerWidth + 1).map(t => t.innerText.slice(0, 60))"
        assert page.locator("table").evaluate_all(too_wide) == []
        pdf = page.pdf(format="A4")
    assert len(re.findall(rb"/Type /Page\b", pdf)) >= 4
