"""In real Chromium, with a file as the microphone."""

import http.server
import json
import re
import threading
from contextlib import contextmanager

import numpy as np
import pytest
import soundfile

from oasis import Recognizer
from oasis.audio import load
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

    def until(self, condition, failure=""):
        WebDriverWait(self.browser, 40, 0.1).until(lambda _: condition(), failure)

    def shows(self, name, text):
        """As an answer for the present state, and not as a dimmed one."""
        read = """const node = document.getElementById(arguments[0]);
            return node.checkVisibility() && !node.closest("[aria-busy=true]") ? node.innerText : "";"""
        self.until(lambda: text in self.browser.execute_script(read, name), f"{name} lacks {text!r}")

    def paste(self, text):
        script = "text.focus(); text.select(); document.execCommand('insertText', false, arguments[0])"
        self.browser.execute_script(script, text)

    def give(self, path):
        self["file"].send_keys(str(path))

    def marked(self):
        return self.browser.execute_script(
            "return [...lines.querySelectorAll('.bad')].map((each) => +each.textContent)"
        )

    @contextmanager
    def held(self, route):
        """The server's answers on this route reach the page only afterwards."""
        hold = """const route = arguments[0], own = fetch, held = new Promise((resolve) => (window.release = resolve));
            window.fetch = (path, body) =>
                own(path, body).then((got) => (path.endsWith(route) ? held.then(() => got) : got));"""
        self.browser.execute_script(hold, route)
        yield
        self.browser.execute_script("release()")

    def open_picture(self):
        self.browser.execute_script("why.open = true")
        self.until(lambda: self["picture"].get_property("naturalWidth") > 1000)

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
    browser.get("about:blank")
    browser.get_log("browser")  # of leaving a page that is not saved
    server.reset()
    browser.get(server.address)
    browser.execute_script("why.open = false")  # the picture is slow
    (page := Page(browser)).shows("faults", "No faults")
    yield page
    assert [each for each in browser.get_log("browser") if each["source"] != "network"] == []


@pytest.fixture
def other_clip(tmp_path, speech):
    """It ends after "dim the kitchen"."""
    end = Recognizer("lights").recognize(speech, 16000).words[2].end
    soundfile.write(tmp_path / "other.wav", np.pad(speech[: round(16000 * end)], (0, 4000)), 16000)
    return tmp_path / "other.wav"


def kept_rows(server):
    return [json.loads(line) for line in server.manifest.read_text().splitlines()]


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
    page.open_picture()
    page.browser.execute_script("why.open = false")

    page.tab_to("compare")
    page.press(Keys.ENTER)
    page.shows("comparison", "en-hmm")
    assert page["comparison"].text.count(SENTENCE) >= 2
    page.press(Keys.ENTER)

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
    page.give(sample)
    page.shows("verdict", SENTENCE)
    for right, tally in ("", "0 wrong, 1 falsely accepted"), (MARKUP, "1 wrong, 0 falsely accepted"):
        page["right"].send_keys(Keys.CONTROL, "a")
        page["right"].send_keys(Keys.DELETE, right, Keys.ENTER)
        page.shows("tally", f"Of 1: 0 missed, {tally}")
    assert MARKUP in page["kept"].text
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
    page.shows("saved", "another program has changed")
    page["save"].click()
    WebDriverWait(page.browser, 20, 0.05).until(alert_is_present()).dismiss()
    page.shows("saved", "Not saved:")
    assert server.file.read_text() == theirs
    page["text"].send_keys(Keys.CONTROL, "s")
    WebDriverWait(page.browser, 20, 0.05).until(alert_is_present()).accept()
    page.shows("saved", "Saved in")
    assert server.file.read_text() == server.grammar + "public <go> = go <there>;\n<there> = home;"


def test_a_fault_is_marked_where_it_was_made_and_only_in_that_text(page):
    page.paste('language: en\nintents:\n  Light:\n    data:\n      - sentences: ["on"\n      - sentences: ["off"]\n')
    page.shows("faults", "Line 5: not YAML")
    assert page.marked() == [5]

    rules = [f"public <r{line}> = go home{';' * (line != 150)}" for line in range(3, 200)]
    page.paste("\n".join(["#JSGF V1.0;", "grammar long;", *rules]))
    page.shows("faults", "Line 150: a ';' is missing")
    page["faults"].find_element("tag name", "button").click()
    lines_above = """const top = (node) => node.getBoundingClientRect().top, style = getComputedStyle(text);
        return (top(lines.querySelector(".bad")) - top(text) + text.scrollTop - parseFloat(style.paddingTop))
            / parseFloat(style.lineHeight);"""
    page.until(lambda: page.browser.execute_script(lines_above) == pytest.approx(149, abs=0.1))
    with page.held("check"):
        page.press(Keys.HOME, Keys.ENTER)
        assert page.marked() == []
    page.until(lambda: page.marked() == [151])


def test_the_example_of_phrases_works_in_a_gram_file_and_a_timer_has_plain_samples(page, server, run):
    page["use-example"].click()
    page.shows("samples", "timer for half an hour")
    assert not re.search(r"\boh\b", page["samples"].text)
    Select(page["example"]).select_by_visible_text("A list of phrases")
    page["use-example"].click()
    page.shows("samples", "open the blinds")
    page["samples"].find_element("xpath", ".//button[.='lights on']").click()
    page.shows("facts", "phrases")
    page["save"].click()
    page.shows("saved", "Saved in")
    assert run("grammar", "match", server.file, "lights on")[1].startswith("match")


def test_a_refusal_gives_its_cause_and_steps_that_work(page, server, sample):
    page.paste(server.grammar.replace("kitchen", "chicken"))
    page.give(sample)
    page.shows("advice", f"It sounds like “{SENTENCE}”, which the grammar lacks.")
    assert "The word in doubt is “chicken”: “kitchen” fits better" in page["advice"].text
    assert page["words"].find_element("css selector", "tr:nth-child(3) .better").text == "kitchen"
    line = page["advice"].find_element("tag name", "code").text

    page["advice"].find_element("xpath", ".//button[.='Add it']").click()
    page.shows("facts", "Rule\ndim_the_kitchen_to_forty")
    page["text"].send_keys(Keys.CONTROL, "z")
    page.shows("verdict", "No match")
    server.lexicon.write_text(line)
    page.shows("verdict", "dim the chicken to forty")


def test_free_text_the_background_and_competitors(page, say, tmp_path):
    talk, speech = (
        load(say(*each), 16000) for each in [("what would you like to have for dinner", "slt"), (SENTENCE,)]
    )
    soundfile.write(tmp_path / "room.wav", np.concatenate([0.1 * talk, np.zeros(4000), speech]), 16000)
    page.paste("#JSGF V1.0;\ngrammar g;\npublic <a> = dim the <builtin.dictation> to (forty | fourteen);")
    page.give(tmp_path / "room.wav")
    page.shows("facts", 'dictation = "kitchen"')
    start, end = re.search(r"Background\n(\S+) to (\S+) s: “.*for dinner”", page["facts"].text).groups()
    assert float(start) < 0.5 and float(end) == pytest.approx(len(talk) / 16000, abs=0.4)
    assert re.search(r"kitchen \S+ \(free text\)", page["words"].text)
    assert page["words"].find_element("css selector", "tr:last-child .grammar").text == "fourteen"


def test_keep_takes_the_clip_of_that_moment_once_and_with_its_own_text(page, server, sample, other_clip):
    page.paste(server.grammar + "public <short> = dim the kitchen;")
    page.give(sample)
    page.shows("verdict", SENTENCE)
    with page.held("upload"):
        page.give(other_clip)
        assert page["right"].get_property("value") == ""
        ActionChains(page.browser).double_click(page["keep"]).perform()
        page.give(sample)
    page.shows("tally", "Of 1: 0 missed, 0 wrong")
    (row,) = kept_rows(server)
    assert row["text"] == "dim the kitchen" and len(list(server.manifest.parent.glob("*.wav"))) == 1
    np.testing.assert_allclose(
        load(server.manifest.with_name(row["audio_filepath"]), 16000), load(other_clip, 16000), atol=1e-4
    )

    page.shows("verdict", SENTENCE)
    with page.held("hear"):
        page.paste(server.grammar.replace("kitchen", "Kitchen"))
        page["keep"].click()
    page.shows("tally", "Of 2")
    assert kept_rows(server)[1]["text"] == "dim the Kitchen to forty"


def test_a_clip_that_release_0_2_kept_opens_and_is_corrected(page, server, speech):
    server.manifest.parent.mkdir(exist_ok=True)
    soundfile.write(server.manifest.with_name("20260101-120000-1.wav"), speech, 16000, "PCM_16")
    row = {"audio_filepath": "20260101-120000-1.wav", "duration": 2.0, "text": "dim the hall", "speaker": "ann"}
    server.manifest.write_text(json.dumps(row) + "\n")
    page.shows("tally", "Of 1: 0 missed, 1 wrong")
    page["kept"].find_element("tag name", "button").click()
    page.shows("verdict", SENTENCE)
    assert (page["right"].get_property("value"), page["keep"].text) == ("dim the hall", "Kept")
    page.until(lambda: page["player"].get_property("duration") == pytest.approx(len(speech) / 16000, abs=0.01))
    page["right"].send_keys(Keys.BACKSPACE * 4, "kitchen to forty")
    page.shows("keep", "Correct the text")
    page["keep"].click()
    page.shows("tally", "Of 1: 0 missed, 0 wrong")
    assert kept_rows(server) == [row | {"text": SENTENCE}]


def test_saved_is_said_only_of_the_text_that_is_in_the_file(page, server):
    page.paste(first := server.grammar + "// first")
    with page.held("save"):
        page["save"].click()
        page["text"].send_keys("!")
    page.shows("saved", "Changed, and not yet saved")
    page.until(lambda: server.file.read_text() == first)
    page["text"].send_keys(Keys.BACKSPACE)
    page.shows("saved", "Saved in")
    server.file.unlink()
    page.shows("saved", "Not saved yet")


def test_the_page_catches_up_with_a_restart_and_keeps_its_clip(page, server, sample):
    page.give(sample)
    page.shows("facts", "Rule\ndim")
    page["keep"].click()
    page.shows("tally", "Of 1")
    server.stop()
    try:
        page.shows("connection", "has stopped")
        server.reset()
        server.file.write_text(changed := server.grammar.replace("<dim>", "<lower>"))
    finally:
        server.start()
    page.shows("facts", "Rule\nlower")
    assert page["text"].get_property("value") == changed and page["keep"].text == "Keep the clip"
    assert not (page["connection"].is_displayed() or page["kept"].is_displayed())


def test_the_comparison_follows_and_every_place_has_one_confidence(page, server, sample, other_clip):
    def figures(table):
        return [each.text for each in page[table].find_elements("css selector", "td:nth-child(3)")]

    page.give(other_clip)
    page.shows("verdict", "No match")
    page["compare"].click()
    page.shows("comparison", "no match")
    page.give(sample)
    page.shows("comparison", SENTENCE)
    page["keep"].click()
    page.paste(text := "dim the Kitchen to forty\ndim the KITCHEN to forty")  # they share the confidence
    page.shows("comparison", "dim the K")
    server.file.write_text(text)
    figure = f"{Recognizer(server.file).recognize(sample).confidence:.2f}"
    page.shows("facts", f"Confidence\n{figure}, at")
    page.shows("kept", "dim the K")
    assert figures("comparison")[0] == figures("kept")[0] == figure and float(figure) < 0.9


def test_on_a_narrow_screen_the_result_comes_into_view(page, sample):
    in_view = "const box = verdict.getBoundingClientRect(); return box.top >= 0 && box.bottom <= innerHeight"
    metrics = {"width": 360, "height": 640, "deviceScaleFactor": 1, "mobile": False}
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    try:
        assert not page.browser.execute_script(in_view)
        page.give(sample)
        page.shows("verdict", SENTENCE)
        assert page.browser.execute_script(in_view)
        page.open_picture()
        assert page.browser.execute_script("return document.documentElement.scrollWidth") <= 360
        page["text"].send_keys(Keys.CONTROL, Keys.END)  # an edit does not take the editor out of view
        page["text"].send_keys("!;")
        page.shows("verdict", "No result")
        assert not page.browser.execute_script(in_view)
    finally:
        page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


class OtherSite(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(b"<!doctype html><title>Another site</title>")

    def log_message(self, *_):
        pass


def test_another_site_can_neither_use_it_nor_read_it(browser, server):
    server.reset()
    attempts = """const [address, body, done] = arguments;
        const socket = new WebSocket(address.replace("http", "ws") + "api/listen");
        Promise.allSettled([
            fetch(address + "api/status", {method: "POST", body: "{}"}).then((answer) => answer.text()),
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
