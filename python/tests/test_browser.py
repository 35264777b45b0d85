"""A report in a real browser."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver import Chrome, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.webelement import WebElement

import bvass
from support import ROOT

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture
def browser(tmp_path: Path) -> Iterator[Chrome]:
    """Headless Chromium. CI has it, so there its absence is a failure."""
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if program is None or driver is None:
        assert "CI" not in os.environ, "chromium and chromedriver are not installed"
        pytest.skip("chromium and chromedriver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in [*FLAGS, f"--user-data-dir={tmp_path / 'profile'}"]:
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        # Chromium does not start as root with its sandbox.
        options.add_argument("--no-sandbox")
    with Chrome(options, webdriver.ChromeService(driver)) as started:
        yield started


@pytest.fixture(scope="module")
def page() -> bvass.Html:
    """The report on a workflow that gets stuck after two parcels are lost."""
    net = bvass.load(ROOT / "tests" / "nets" / "drawn.pnml")
    return bvass.report(net, bvass.soundness(net).certificate)


def visit(browser: Chrome, text: str, folder: Path) -> None:
    file = folder / "report.html"
    file.write_text(text, encoding="utf-8")
    browser.get(file.as_uri())


def find(browser: Chrome, selector: str) -> list[WebElement]:
    return browser.find_elements(By.CSS_SELECTOR, selector)


def button(browser: Chrome, label: str) -> WebElement:
    return browser.find_element(By.XPATH, f"//button[. = '{label}']")


def tokens(browser: Chrome) -> dict[str, int]:
    """What the picture shows, by the size of each dot and the text of each count."""
    shown = {}
    for place in find(browser, ".run .place"):
        name = place.find_element(By.CLASS_NAME, "label").text
        has_dot = place.find_element(By.CLASS_NAME, "token").size["width"] > 0
        count = place.find_element(By.CLASS_NAME, "count").get_property("textContent")
        shown[name] = int(str(count or 0)) + has_dot
    return {name: count for name, count in shown.items() if count}


def stuck_outline(browser: Chrome) -> str:
    return find(browser, ".run .stuck .shape")[0].value_of_css_property("stroke-width")


def test_a_reader_steps_through_the_run(browser: Chrome, page: str, tmp_path: Path) -> None:
    visit(browser, page, tmp_path)
    assert find(browser, "h1")[0].text == "The process is not sound"
    assert (tokens(browser), stuck_outline(browser)) == ({"lost": 2}, "4px")

    button(browser, "Start").click()
    assert (tokens(browser), stuck_outline(browser)) == ({"new": 1}, "1.2px")
    for status, marking in [
        ("Step 1 of 3: pack <b>two</b>", {"parcels": 2}),
        ("Step 2 of 3: silent: skip_1", {"parcels": 1, "lost": 1}),
        ("Step 3 of 3: silent: skip_1", {"lost": 2}),
        ("Step 3 of 3: silent: skip_1", {"lost": 2}),
    ]:
        button(browser, "Next").click()
        assert (find(browser, "output")[0].text, tokens(browser)) == (status, marking)
    button(browser, "Next").send_keys(Keys.ARROW_LEFT)
    assert tokens(browser) == {"parcels": 1, "lost": 1}
    find(browser, ".steps li")[1].click()
    assert find(browser, ".transition.current .label")[0].text == "pack <b>two</b>"
    assert tokens(browser) == {"parcels": 2}


def test_it_reads_on_a_phone_without_scripts(browser: Chrome, page: str, tmp_path: Path) -> None:
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    visit(browser, page, tmp_path)
    assert not find(browser, "button")
    assert (tokens(browser), stuck_outline(browser)) == ({"lost": 2}, "4px")
    text = find(browser, "body")[0].text
    assert "refund waits for a token in new." in text
    assert "SHA-256" not in text
    assert browser.execute_script("return document.documentElement.scrollWidth") == 360


def test_it_works_in_the_frame_of_a_notebook(
    browser: Chrome, page: bvass.Html, tmp_path: Path
) -> None:
    visit(browser, '<meta charset="utf-8">' + page._repr_html_(), tmp_path)
    browser.switch_to.frame(0)
    button(browser, "Start").click()
    assert tokens(browser) == {"new": 1}
