"""The short cuts that make pages quick must not change what the user sees."""

import re

import pytest

from tests.browser.dashboard import Tab, serving
from tests.server.callbacks import until

# How far each dot that is drawn lies from where the axes put its reading, in pixels.
_DOT_ERRORS = """card => {
    const graph = document.querySelector(`#${card} .js-plotly-plot`);
    const {xaxis, yaxis} = graph._fullLayout, box = graph.getBoundingClientRect();
    return [...graph.querySelectorAll('.dots')].flatMap(dots => {
        const drawn = [...dots.children].flatMap(path =>
            [...path.getAttribute('d').matchAll(/M(.+?),(.+?)h0/g)].map(
                ([, x, y]) => new DOMPoint(x, y).matrixTransform(path.getScreenCTM())));
        const {x, y} = dots.parentElement.__data__[0].trace;
        return Array.from(x, (_, i) => {
            const left = box.left + xaxis._offset + xaxis.d2p(x[i]);
            const top = box.top + yaxis._offset + yaxis.d2p(y[i]);
            return Math.min(...drawn.map(dot => Math.hypot(dot.x - left, dot.y - top)));
        });
    });
}"""


def zoom(tab, card, corner, opposite):
    start = tab.pixel(card, *corner)
    tab.page.mouse.move(*start)
    tab.page.mouse.down()
    tab.page.mouse.move(*tab.pixel(card, *opposite), steps=3)
    tab.page.mouse.up()
    until(lambda: tab.pixel(card, *corner) != pytest.approx(start, abs=5), 20)


def test_dots_lie_at_their_readings_through_zooming_and_hiding(tab):
    tab.open("states?dataset=demo&section=when")
    counts = [len(trace["x"]) for trace in tab.traces("gustiness")]

    def errors():
        return tab.page.evaluate(_DOT_ERRORS, "gustiness")

    assert len(errors()) == sum(counts) and max(errors()) < 0.1
    tab.page.locator("#gustiness").scroll_into_view_if_needed()
    zoom(tab, "gustiness", (6, 0.3), (12, 1.2))
    until(lambda: max(errors()) < 0.1, 20)
    tab.page.locator("#gustiness .legendtoggle").first.click()
    until(lambda: len(errors()) == sum(counts[1:]), 20)


def test_a_saved_picture_has_all_the_dots(tab):
    tab.open("states?dataset=demo&section=when")
    tab.page.evaluate("""() => {
        const toImage = Plotly.toImage;
        Plotly.toImage = async (figure, options) => {
            window.asSvg = decodeURIComponent(await toImage(figure, {...options, format: 'svg'}));
            return toImage(figure, options);
        };
    }""")
    with tab.page.expect_download():
        tab.page.locator("#state-by-wind [data-picture]").click()
    readings = sum(len(trace["x"]) for trace in tab.traces("state-by-wind"))
    assert len(re.findall(r'class="point[" ]', tab.page.evaluate("asSvg"))) == readings > 100


@pytest.mark.parametrize("place", ["overview?", "states?", "power-curve?section=maps&"])
def test_the_guessed_margins_spare_plotly_a_second_drawing(tab, place):
    tab.open(f"{place}dataset=demo")
    widened = """() => [...document.querySelectorAll('.js-plotly-plot')].map(({_fullLayout: f}) =>
        [...'ltrb'].filter(side => f._size[side] > f.margin[side]).join(''))"""
    assert set(tab.page.evaluate(widened)) == {""}


def test_after_a_pause_another_page_needs_no_job(browser, tmp_path):
    with serving(tmp_path, look_ahead=True) as url:
        tab = Tab(browser, url).open("overview?dataset=demo")
        numbers = f"{url}download/states/signals.csv?dataset=demo&v=2&section=epoch"
        scatter = f"{url}download/states/scatter.csv?dataset=demo&v=2"
        until(lambda: all(tab.page.request.get(address).ok for address in (numbers, scatter)))
        jobs = []
        tab.page.on("request", lambda request: "cacheKey" in request.url and jobs.append(request))
        assert tab.click("States", "#nav").traces("scatter")
        assert jobs == tab.faults == []
        tab.context.close()


def test_a_double_click_zooms_out_of_a_figure_whose_dots_are_links(tab):
    here = tab.open("states?dataset=demo&section=when").page.url
    tab.page.locator("#gustiness").scroll_into_view_if_needed()
    before = tab.pixel("gustiness", 8, 1)
    zoom(tab, "gustiness", (6, 0.3), (12, 1.2))
    dots = [(x, y) for t in tab.traces("gustiness") for x, y in zip(t["x"], t["y"], strict=True)]
    place = tab.pixel("gustiness", *next(d for d in dots if 8 < d[0] < 10 and 0.5 < d[1] < 1))
    tab.page.wait_for_timeout(400)  # or the end of the drag counts as a first click
    tab.page.mouse.move(*place)
    tab.page.wait_for_selector("#gustiness .hovertext")
    tab.page.mouse.dblclick(*place, delay=30)
    until(lambda: tab.pixel("gustiness", 8, 1) == pytest.approx(before, abs=1), 20)
    tab.page.wait_for_timeout(600)
    assert tab.page.url == here
