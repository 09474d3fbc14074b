"""The page in headless Chromium, by mouse and by keyboard."""

import json
import re
import shutil
import socket
import threading
from pathlib import Path

import pytest
import uvicorn
from fastapi import FastAPI

import aocompile as ao
from aocompile.web import create_app

playwright = pytest.importorskip("playwright.sync_api", reason="the browser tests need the package playwright")
expect = playwright.expect
CHROMIUM = shutil.which("chromium")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on the PATH; try apt-get install chromium")
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def site():
    odd, weather, app = ao.Network(), ao.Network(), FastAPI()
    odd.variable(MARKUP, ["<b>bold</b>", "plain"])
    odd.require(odd.boolean("__proto__").implies(odd.variable("length", range(3000)) >= 1000))
    weather.set_table(weather.boolean("rain"), [0.8, 0.2])
    weather.set_table(weather.boolean("wet"), [[0.75, 0.25], [0, 1]], parents=["rain"])
    for name, model in {"car": Path(__file__).parents[2] / "examples/car.uvl", "odd": odd, "weather": weather}.items():
        app.mount(f"/{name}", create_app(model))
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning"))
    with socket.create_server(("127.0.0.1", 0)) as listener, playwright.sync_playwright() as driver:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        context = driver.chromium.launch(executable_path=CHROMIUM).new_context(base_url=url)
        (thread := threading.Thread(target=server.run, args=([listener],), daemon=True)).start()
        yield context.new_page()
        server.should_exit = True
        thread.join()


@pytest.fixture
def page(site):
    seen = len(site.page_errors())
    yield site
    assert not site.page_errors()[seen:]
    site.goto("about:blank")


def option(page, name, value="true"):
    return page.locator(f'[data-name="{name}"] [data-value="{value}"]')


def shows(page, **states):
    for name, state in states.items():
        expect(option(page, name)).to_have_attribute("data-state", state)


@pytest.mark.parametrize("use", [lambda own: own.click(), lambda own: own.press("Enter")], ids=["mouse", "keyboard"])
def test_choose_conflict_repair_undo_and_reload(page, use):
    page.goto("/car/")
    use(option(page, "Electric"))
    shows(page, Electric="chosen", Automatic="forced", Manual="out")
    expect(page.locator("#price")).to_contain_text("32,650")
    use(option(page, "Manual"))
    expect(page.locator("#reason")).to_contain_text("Electric")
    use(page.locator("#repairs button:focus"))
    shows(page, Manual="chosen", Electric="out")
    use(page.locator("#undo"))
    shows(page, Electric="chosen", Manual="out")
    expect(page).to_have_url(re.compile("Electric"))
    page.reload()
    shows(page, Electric="chosen", Manual="out")
    use(option(page, "Diesel"))
    shows(page, Diesel="chosen", Manual="open", Electric="open")
    expect(option(page, "Electric")).to_contain_text("from 32,650")


def test_search_complete_and_download(page):
    page.goto("/car/")
    page.get_by_text("Lowest price").click()
    expect(page.locator("#price")).to_have_text("Price 21,900")
    with page.expect_download() as download:
        page.locator("#download").click()
    assert json.loads(download.value.path().read_text())["Hatchback"] is True
    page.locator("#search").fill("heatp")
    expect(page.locator(".row:visible")).to_have_count(3)


def test_markup_a_wide_range_and_a_damaged_link(page):
    page.goto("/odd/#%7Bbroken")
    expect(page.locator("#error")).to_contain_text("damaged")
    option(page, MARKUP, "<b>bold</b>").click()
    option(page, "__proto__").click()
    expect(page.get_by_text("Open: 1000 to 2999")).to_be_visible()
    expect(page.locator("#choices")).to_contain_text(f"{MARKUP}: <b>bold</b>")
    expect(page.locator("img, b")).to_have_count(0)
    page.get_by_role("spinbutton").fill("5")
    page.keyboard.press("Enter")
    page.get_by_text("Keep my choices").click()
    expect(page.get_by_role("spinbutton")).to_have_value("")
    page.get_by_role("spinbutton").fill("5")
    page.keyboard.press("Enter")
    page.locator("#repairs button").click()
    expect(page.locator("#count")).to_have_text("1 product")


def test_posteriors(page):
    page.goto("/weather/")
    expect(option(page, "rain")).to_contain_text("20.0%")
    option(page, "wet").click()
    expect(option(page, "rain")).to_contain_text("50.0%")
