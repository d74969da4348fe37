"""The review's page, from end to end in headless Chromium."""

import csv
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="session")
def browser():
    path = (
        os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    )
    assert path, "install Chromium, or name it in the variable CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="session")
def swlda():
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    return Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"), "release", "swlda")


@pytest.fixture
def review(browser, swlda, tmp_path):
    """Starts a review and opens its page, which must log no error and ask no other host."""
    processes, faults = [], []

    def start(*arguments, **settings):
        command = [swlda, "review", *arguments, "--decisions", "d.csv", "--no-open"]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True))
        address = processes[-1].stdout.readline().strip()
        page = browser.new_page(**settings)
        page.on("pageerror", faults.append)
        page.on("request", lambda sent: sent.url.startswith(address) or faults.append(sent.url))
        page.goto(address)
        expect(page.locator("#asking")).to_contain_text("Is this")
        return page, processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()
    assert faults == []


@pytest.fixture
def saved(tmp_path):
    def read():
        with (tmp_path / "d.csv").open(encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    return read


def press(page, key, checked):
    page.keyboard.press(key)
    expect(page.locator("#found")).to_contain_text(f" in {checked} row")


def test_the_keyboard_alone_gives_every_answer(review, saved):
    page, process = review(DATA / "orl.npz")
    pictures = page.locator("#question img")
    expect(pictures).to_have_count(7)
    for picture in pictures.all():
        expect(picture).to_have_js_property("naturalWidth", 30)
    for checked, key in enumerate("yndu", 1):
        press(page, key, checked)
    page.keyboard.press("o")
    page.keyboard.type("3")
    page.keyboard.press("ArrowDown")
    name = page.locator("[aria-selected=true]").inner_text()
    press(page, "Enter", 5)
    kept, changed, *others = saved()
    assert kept["decision"] == kept["label"] and changed["decision"] == changed["suggested"]
    assert [line["decision"] for line in others] == ["drop", "unsure", name]

    press(page, "z", 4)
    expect(page.locator("#own figcaption")).to_have_text(f"Row {others[-1]['row']}")
    assert len(saved()) == 4
    page.locator("#finish").press("Enter")
    expect(page.locator("#ending")).to_contain_text("d.csv")
    assert process.wait(10) == 0


def test_spot_checks_bring_the_estimate(review):
    page, _ = review(DATA / "digits-mislabelled.csv")
    expect(page.locator("#remaining")).to_contain_text("No estimate")
    with page.expect_response("**/act"):
        page.select_option("#period", "1")
    page.reload()
    expect(page.locator("#period")).to_have_value("1")
    press(page, "n", 1)
    press(page, "y", 2)
    expect(page.locator("#remaining")).to_contain_text("wrong labels left")
    expect(page.locator("#chart svg")).to_have_attribute("aria-label", "1 errors found in 2 rows")


def test_text_stays_text_on_a_dark_phone(review, tmp_path):
    markup = "<img src=x onerror=alert(1)>" + "w" * 200
    with (tmp_path / "t.csv").open("w", newline="") as file:
        rows = [[markup, row % 2 + row / 99, f"<b>{row % 2}</b>"] for row in range(30)]
        csv.writer(file).writerows([["<i>note</i>", "<u>size</u>", "label"], *rows])
    page, _ = review("t.csv", color_scheme="dark", viewport={"width": 360, "height": 700})
    expect(page.locator("#own dd")).to_have_text(markup)
    expect(page.locator("#asking")).to_contain_text("</b>")
    assert page.locator("img, i, u").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    expect(page.locator("#keep")).to_be_in_viewport()
    expect(page.locator("body")).to_have_css("background-color", "rgb(20, 24, 31)")


def test_the_page_says_when_an_answer_was_not_saved(review):
    page, process = review(DATA / "wine.csv")
    process.kill()
    process.wait()
    page.keyboard.press("y")
    expect(page.locator("#failure")).to_contain_text("may not have been saved")
    expect(page.locator("#found")).to_contain_text(" in 0 rows")
