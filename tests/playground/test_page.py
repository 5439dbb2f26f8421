"""In real Chromium, with a file as the microphone."""

import http.server
import json
import threading

import numpy as np
import pytest
import soundfile

from tests.browser import chromium

pytest.importorskip("selenium")

from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.expected_conditions import alert_is_present
from selenium.webdriver.support.ui import Select, WebDriverWait

SENTENCE = "dim the kitchen to forty"
MARKUP = '<img src=x onerror="document.title=1">'


class Page:
    def __init__(self, browser):
        self.browser = browser

    def __getitem__(self, name):
        return self.browser.find_element("id", name)

    def shows(self, name, text):
        WebDriverWait(self.browser, 40, 0.05).until(lambda _: text in self[name].text, f"{name} lacks {text!r}")

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def tab_to(self, name):
        for _ in range(80):
            if self.browser.switch_to.active_element.get_attribute("id") == name:
                return
            self.press(Keys.TAB)
        pytest.fail(f"the keyboard does not reach {name}")


@pytest.fixture(scope="module")
def browser(tmp_path_factory, speech):
    folder = tmp_path_factory.mktemp("browser")
    sound = np.pad(speech, (8000, 5 * 16000))
    soundfile.write(folder / "microphone.wav", sound + np.random.default_rng(0).normal(0, 1e-3, len(sound)), 16000)
    flags = ["use-fake-ui-for-media-stream", "use-fake-device-for-media-stream", "window-size=1300,1000"]
    with chromium(folder, *flags, f"use-file-for-fake-audio-capture={folder / 'microphone.wav'}") as running:
        yield running


@pytest.fixture
def page(browser, server):
    server.file.write_text(server.grammar)
    (server.folder / "oasis-playground" / "clips.jsonl").unlink(missing_ok=True)
    browser.get(server.address)
    (page := Page(browser)).shows("faults", "No faults")
    yield page
    assert [each for each in browser.get_log("browser") if each["source"] != "network"] == []


def test_speaking_keeping_and_the_threshold_by_keyboard_alone(page, server, run):
    watch = (
        "window.seen = []; new MutationObserver(() => seen.push(verdict.textContent)).observe(verdict, arguments[0])"
    )
    page.browser.execute_script(watch, {"childList": True})
    page.tab_to("speak")
    page.press(Keys.ENTER)
    page.shows("facts", "number = 40")
    assert page["verdict"].text == SENTENCE
    assert any(each.startswith("dim") and each.endswith("…") for each in page.browser.execute_script("return seen"))
    page.shows("why", "From the top")
    assert page["picture"].get_property("naturalWidth") > 1000

    page.tab_to("compare")
    page.press(Keys.ENTER)
    page.shows("comparison", "en-hmm")
    assert page["comparison"].text.count(SENTENCE) >= 2

    page.tab_to("right")
    page.press(Keys.ENTER)
    page.shows("tally", "Of 1: 0 missed, 0 wrong, 0 falsely accepted")
    page.tab_to("threshold")
    page.press(Keys.END)
    page.shows("tally", "Of 1: 1 missed")
    page.shows("verdict", "No match: not in grammar")
    assert server.file.read_text() == server.grammar

    figures = json.loads(
        run("evaluate", "-g", server.file, server.folder / "oasis-playground/clips.jsonl", "--json")[1]
    )
    assert (figures["clips"], figures["word_error"]) == (1, 0)


def test_a_file_a_false_accept_and_text_that_looks_like_markup(page, sample):
    for right in "", MARKUP:
        page["file"].send_keys(str(sample))
        page.shows("keeping", "Keep the clip")
        WebDriverWait(page.browser, 60, 0.05).until(lambda _: page["right"].get_property("value") == SENTENCE)
        page["right"].clear()
        page["right"].send_keys(right, Keys.ENTER)
        page.shows("kept", right or "falsely accepted")
    page.shows("tally", "0 missed, 1 wrong, 1 falsely accepted")
    Select(page["model"]).select_by_value("en-hmm")
    page.shows("facts", "at a threshold of 0.5")
    page["text"].send_keys(Keys.CONTROL, Keys.END)
    page["text"].send_keys('public <b> = "<b>bold</b>" {<i>};')
    page.shows("samples", "<b>bold</b>")
    assert page.browser.title == "OASIS playground"
    assert not page.browser.find_elements("css selector", "b, i, img:not(#picture)")
    page["save"].click()
    page.shows("saved", "Saved in")


def test_a_dropped_file(page, sample):
    drop = """const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(arguments[0])], "a.wav"));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer: transfer, bubbles: true}));"""
    page.browser.execute_script(drop, list(b"no sound"))
    page.shows("problem", "cannot be used")
    page.browser.execute_script(drop, list(sample.read_bytes()))
    page.shows("verdict", SENTENCE)
    assert not page["problem"].is_displayed()


def test_editing_typing_and_saving(page, server):
    page["text"].send_keys(Keys.CONTROL, Keys.END)
    page["text"].send_keys("public <go> = go <there>;")
    page.shows("faults", "Line 4: there is no rule 'there'")
    assert [each.text for each in page.browser.find_elements("css selector", "#lines .bad")] == ["4"]
    page["text"].send_keys("\n<there> = home;")
    page.shows("samples", "go home")
    page["typed"].send_keys("go away", Keys.ENTER)
    page.shows("facts", "Could follow\nhome")
    assert server.file.read_text() == server.grammar

    server.file.write_text(theirs := server.grammar + "// another editor's\n")
    page["save"].click()
    WebDriverWait(page.browser, 20, 0.05).until(alert_is_present()).dismiss()
    page.shows("saved", "Not saved")
    assert server.file.read_text() == theirs
    page["text"].send_keys(Keys.CONTROL, "s")
    WebDriverWait(page.browser, 20, 0.05).until(alert_is_present()).accept()
    page.shows("saved", "Saved in")
    assert server.file.read_text() == server.grammar + "public <go> = go <there>;\n<there> = home;"


def test_it_fits_a_narrow_window(page, sample):
    metrics = {"width": 360, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    page["file"].send_keys(str(sample))
    page.shows("why", "From the top")
    width = page.browser.execute_script("return document.documentElement.scrollWidth")
    page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert width <= 360


class OtherSite(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(b"<!doctype html><title>Another site</title>")

    def log_message(self, *_):
        pass


def test_another_site_can_neither_use_it_nor_read_it(browser, server):
    server.file.write_text(server.grammar)
    attempts = """const [address, body, done] = arguments;
        const socket = new WebSocket(address.replace("http", "ws") + "api/listen");
        Promise.allSettled([
            fetch(address + "api/setup", {method: "POST", body: "{}"}).then((answer) => answer.text()),
            fetch(address + "api/save", {method: "POST", mode: "no-cors", body}),
            new Promise((resolve, reject) => Object.assign(socket, {onopen: resolve, onerror: reject})),
        ]).then((outcomes) => done(outcomes.map((each) => each.status)));"""
    body = json.dumps({"text": "spoilt", "replaces": server.grammar})
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), OtherSite) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        for host in "127.0.0.1", "other.test":
            browser.get(f"http://{host}:{site.server_port}/")
            assert browser.execute_async_script(attempts, server.address, body) == ["rejected"] * 3
        site.shutdown()
    browser.get(server.address.replace("127.0.0.1", "other.test"))  # as after DNS rebinding
    assert "only its own page" in browser.page_source
    assert server.file.read_text() == server.grammar
    browser.get_log("browser")
