"""How soon the dashboard answers in Chromium, which shares the machine with the server.

With the argument `slider`, only the tail slider. With `overview`, the first page of large books.
"""

import os
import sys
import time

import psutil

from benchmarks.measure import FORTY, THESIS, empty_store, show, show_machine, summary
from tests.dashboard import card, chromium, go_to, new_page, server, settle
from tests.markets import simulated_prices

# The time from the next input event to the frame after the last change to a chart or a card.
STOPWATCH = """() => {
    window.pressed = window.drawn = null;
    if (window.watching) return;
    window.watching = true;
    for (const kind of ["keydown", "pointerdown"])
        addEventListener(kind, () => window.pressed ??= performance.now(), true);
    new MutationObserver(changes => {
        const shown = '.js-plotly-plot, [data-testid="stMetricValue"]';
        if (changes.some(change => change.target.parentElement?.closest(shown)))
            requestAnimationFrame(() => window.drawn = performance.now());
    }).observe(document.body, {subtree: true, childList: true, characterData: true});
}"""


def response_time(page, act):
    page.evaluate(STOPWATCH)
    act()
    page.wait_for_function("window.drawn !== null")
    settle(page)
    return page.evaluate("window.drawn - window.pressed") / 1000


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label).first
    box.scroll_into_view_if_needed()
    page.wait_for_timeout(500)  # scrolling closes a list
    box.click()
    target = page.get_by_role("option", name=option, exact=True)
    target.wait_for()
    return response_time(page, target.click)


def first_chart(browser, home):
    page, began = new_page(browser), time.perf_counter()
    with server(home) as app:
        page.goto(app.url)
        page.locator(".js-plotly-plot .main-svg").first.wait_for()
        took = time.perf_counter() - began
        while not list(home.glob("kernels/*/complete")):
            time.sleep(0.2)
    page.context.close()
    return took


def tail_slider(page, app):
    page.goto(f"{app.url}/Tails")
    settle(page)
    slider = page.get_by_role("slider", name="Lower tail")
    moves = [response_time(page, lambda: slider.press("ArrowLeft")) for _ in range(10)]
    show("Tail slider to redrawn chart", summary(moves))


def controls(browser, home):
    with server(home, *THESIS) as app:
        tail_slider(page := new_page(browser), app)
        for name, choices in CHOICES.items():
            go_to(page, name)
            if not page.locator(".st-key-expert details[open]").count():
                page.get_by_text("Expert settings").click()
            for label, option in choices:
                show(f"{label}: {option}", f"{choose(page, label, option):.2f} s")
        every_family = page.get_by_role("button", name="Use all families")
        show("All families", f"{response_time(page, every_family.click):.2f} s")


CHOICES = {
    "Volatility": [
        ("Volatility", "EGARCH"),
        ("Innovations", "Skewed t"),
        ("Mean", "AR(1)"),
        ("Shock lags", "2"),
        ("Volatility", "APARCH"),
        ("Volatility", "Score-driven"),
        ("Volatility", "Stochastic volatility"),
        ("Mean", "ARMA"),
        ("Mean", "Lead-lag"),
        ("Automatic choice", "BIC"),
    ],
    "Dependence": [("Vine", "D-vine"), ("Vine", "R-vine")],
}


def everything(browser, home):
    os.environ["NUMBA_CACHE_DIR"] = str(home / "kernels")
    show("Start to first chart, nothing compiled", f"{first_chart(browser, home):.1f} s")
    show("Start to first chart", summary([first_chart(browser, home) for _ in range(3)]))
    controls(browser, home)


def slider_alone(browser, home):
    with server(home, *THESIS) as app:
        tail_slider(new_page(browser), app)


def wait_until_idle(app):
    """A server answers before it has loaded its libraries, kernels and files."""
    process = psutil.Process(app.pid)
    while process.cpu_percent(interval=7) > 5:  # longer than the lull that it waits for
        pass


def first_overview(browser, home, flags, idle):
    """From opening the page to its chart, with nothing cached, on a server that has started."""
    with server(home, *flags) as app:
        page = new_page(browser)
        if idle:
            wait_until_idle(app)
        began = time.perf_counter()
        page.goto(app.url)
        card(page, "ES 99%").wait_for()
        page.locator(".js-plotly-plot .main-svg").first.wait_for()
        took = time.perf_counter() - began
        page.context.close()
    return took


def overview(browser, home):
    simulated_prices(2000, 200).to_csv(file := home / "simulated.csv")
    simulated = ("--method", "recommended", "--data", file)
    for label, flags, idle in (
        ("40 real assets", FORTY, True),
        ("40 real assets, as the server starts", FORTY, False),
        ("200 simulated assets", simulated, True),
    ):
        times = [first_overview(browser, home / f"{label} {run}", flags, idle) for run in range(5)]
        show(f"First Overview, {label}", summary(times))


if __name__ == "__main__":
    mode = {"": everything, "slider": slider_alone, "overview": overview}["".join(sys.argv[1:])]
    show_machine()
    with chromium() as started, empty_store() as store:
        mode(started, store)
