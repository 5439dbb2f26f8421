"""`serve --home-assistant`, against a stand-in on loopback that gives a real Home Assistant's recorded replies.

experiments/home_assistant/run recorded them.
"""

import asyncio
import json
import logging
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("websockets")
pytest.importorskip("home_assistant_intents")
from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

import oasis
from oasis import audio
from oasis.server.home import following
from oasis.server.home.api import Address, HomeError, connected
from oasis.server.home.following import Follower
from tests.server.test_wyoming import transcribed

TOKEN = "a-made-up-token"


class StandIn:
    def __init__(self):
        self.replies, self.clients = json.loads(Path(__file__).with_name("replies.json").read_text()), []
        self.token, self.logins, self.asked = TOKEN, 0, []
        self.server = serve(self.talk, "127.0.0.1", 0)
        self.url = f"http://127.0.0.1:{self.server.socket.getsockname()[1]}"
        threading.Thread(target=self.server.serve_forever, daemon=True).start()

    def talk(self, client):
        with suppress(ConnectionClosed):
            client.send(json.dumps({"type": "auth_required"}))
            token = json.loads(client.recv())["access_token"]
            self.logins += 1
            client.send(json.dumps({"type": "auth_ok" if token in (self.token, "lesser") else "auth_invalid"}))
            self.clients.append(client)
            for asked in map(json.loads, client):
                self.asked.append(asked["type"])
                reply = {"success": True, "result": self.replies.get(asked["type"])}
                if token != TOKEN:
                    reply = {"success": False, "error": {"code": "unauthorized"}}
                client.send(json.dumps({"id": asked["id"], "type": "result", **reply}))

    def rename(self, entity, name):
        self.replies["config/entity_registry/get_entries"][entity]["name"] = name
        self.tell(lambda client: client.send(json.dumps({"type": "event"})))

    def tell(self, what):
        for client in self.clients:
            with suppress(ConnectionClosed):
                what(client)


@pytest.fixture
def hass():
    yield (stand_in := StandIn())
    stand_in.tell(lambda client: client.close())
    stand_in.server.shutdown()


def test_the_home_is_read(hass):
    with connected(Address.of(hass.url, TOKEN)) as connection:
        home = connection.home()
    names = {(entity.domain, entity.name) for entity in home.entities}
    assert names >= {("light", "Desk Lamp"), ("light", "Porch Light"), ("light", "Lantern")}
    # The printer has an area of its own, and the outlet is a part of the strip.
    switches = {"Printer", "Power Strip Charger", "Power Strip Left Outlet"}
    assert {name for domain, name in names if domain == "switch"} == switches
    assert home.unnamed == ("switch.nameless",) and "Front Door" in home.unexposed
    assert home[2:5] == (("Galley", "Kitchen", "Study"), ("Upstairs",), ("[it is] movie time",))
    assert home.answers == ("go ahead", "not yet", "yes [please]")


def test_an_older_release_goes_by_friendly_names(hass):
    for entry in hass.replies["config/entity_registry/get_entries"].values():
        entry["aliases"] = list(filter(None, entry["aliases"]))
        del entry["next_name_part"]
    with connected(Address.of(hass.url, TOKEN)) as connection:
        names = {entity.name for entity in connection.home().entities}
    assert names >= {"Power Strip Printer", "Power Strip Relay", "Porch Light", "Lantern"}


def test_it_follows_a_rename_and_outlasts_an_absence(hass, say, tmp_path):
    def heard(text):
        return asyncio.run(transcribed(port, np.int16(32767 * audio.load(say(text), 16000)))).text

    def wait_for(start):
        while not (line := process.stderr.readline()).startswith(start):
            assert line and TOKEN not in line and "Traceback" not in line
        return line

    old_flags = ["--uri", "tcp://127.0.0.1:0", "--hass-token", TOKEN, "--train-dir", "x", "--retrain-on-start"]
    old_flags += ["--debug", "--all-templates"]
    old_flags += ["--hass-websocket-uri", hass.url.replace("http", "ws") + "/api/websocket"]
    line = [sys.executable, "-m", "oasis", "serve", *old_flags, "--custom-sentences-dir", tmp_path]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "--train-dir, --retrain-on-start" in wait_for("Passing over")
            port = int(wait_for("Serving").rsplit(":", 1)[1])
            assert heard("turn on the desk lamp") == "turn on the Desk Lamp"
            assert "turn on the Desk Lamp" in wait_for("Heard")
            hass.rename("light.desk_lamp", "Chandelier")
            wait_for("Loaded")
            assert heard("turn on the chandelier") == "turn on the Chandelier"
            (tmp_path / "own.yaml").write_text("intents:\n  Tea:\n    data:\n      - sentences: [boil the kettle]\n")
            (tmp_path / "en").mkdir()
            (tmp_path / "own.yaml").rename(tmp_path / "en" / "own.yaml")
            wait_for("Loaded")
            hass.server.shutdown()
            hass.tell(lambda client: client.close())
            assert "The last grammar stays in use" in wait_for("ws://")
            assert heard("boil the kettle") == "boil the kettle"
        finally:
            process.terminate()


def test_the_exported_file_is_the_same_grammar(hass, command, tmp_path):
    options = "--home-assistant", hass.url, "-o", tmp_path / "home.yaml"
    assert command("grammar", "export", *options, env=os.environ | {"HASS_TOKEN": TOKEN}).returncode == 0
    grammar = oasis.Grammar.load(tmp_path / "home.yaml")
    match = grammar.match("turn off the night light (left)")
    assert (match.rule, match.slots) == ("HassTurnOff", {"name": "Night Light (left)"})
    assert grammar.match("movie time").rule == "SentenceTrigger"


@pytest.mark.parametrize(
    ("more", "advice"),
    [
        (["--hass-token", "wrong"], "make a long-lived access token"),
        (["--hass-token", "lesser"], "use an administrator's token"),
        (["--hass-token", TOKEN, "--language", "fi", "--few-templates"], "leave out --few-templates"),
        (["--hass-token", TOKEN, "--language", "la"], "there are no templates for 'la'"),
        (["--hass-token-file", "absent"], "absent: No such file"),
    ],
)
def test_a_refusal_is_one_line(hass, command, more, advice):
    done = command("serve", "--home-assistant", hass.url, *more)
    [line] = done.stderr.splitlines()
    assert done.returncode == 2 and advice in line and TOKEN not in line


def test_a_server_that_is_silent_or_down():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = Address(f"ws://127.0.0.1:{silent.getsockname()[1]}/api/websocket", TOKEN, timeout=0.2)
        with pytest.raises(HomeError, match="gave no answer"), connected(address):
            pass
    with pytest.raises(HomeError, match="cannot reach"), connected(address):
        pass


def test_a_redirect_is_not_followed(hass):
    def redirect(client, request):
        response = client.respond(302, "")
        response.headers["Location"] = hass.url.replace("http", "ws") + "/api/websocket"
        return response

    with serve(print, "127.0.0.1", 0, process_request=redirect) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        with pytest.raises(HomeError), connected(Address.of(f"127.0.0.1:{server.socket.getsockname()[1]}", TOKEN)):
            pass
    assert not hass.clients


def test_a_ban_is_named():
    with serve(print, "127.0.0.1", 0, process_request=lambda client, _: client.respond(403, "")) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = Address.of(f"127.0.0.1:{server.socket.getsockname()[1]}", TOKEN)
        with pytest.raises(HomeError, match="ip_bans"), connected(address):
            pass


@pytest.fixture
def followed(hass, monkeypatch, caplog):
    """Gives a follower that runs, and a function that waits for its next change."""
    monkeypatch.setattr(following, "_SECONDS_BETWEEN_GLANCES", 0.05)
    monkeypatch.setattr(following, "_SECONDS_BETWEEN_RETRIES", 0.05)
    caplog.set_level(logging.INFO, "oasis")
    follower, changes = Follower(Address.of(hass.url, TOKEN), None, [], False), threading.Semaphore(0)
    follower.start(changes.release)
    until(lambda: hass.asked.count("get_states") == 2)
    yield follower, lambda: changes.acquire(timeout=30)
    hass.token = "another"  # so that it stops
    hass.tell(lambda client: client.close())
    until(lambda: any("not tried again" in each.message for each in [*caplog.get_records("call"), *caplog.records]))


def until(is_so):
    for _ in range(3000):
        if is_so():
            return
        time.sleep(0.01)
    pytest.fail("it never came about")


def test_an_automation_that_is_switched_off_is_followed_with_no_event(hass, followed, caplog):
    follower, changed = followed
    hass.replies["conversation/sentences/list"] = {"trigger_sentences": []}
    assert changed() and not follower.grammar().match("movie time")
    assert "Gone: '[it is] movie time'" in caplog.messages and "triggers: 0" in caplog.messages[-1]


def test_the_answers_to_a_question_that_is_put_are_heard(hass, followed):
    follower, changed = followed
    answers = [{"id": "jazz", "sentences": "smooth jazz"}]
    call = {"domain": "assist_satellite", "service": "ask_question", "service_data": {"answers": answers}}
    event = {"type": "event", "event": {"event_type": "call_service", "data": call}}
    hass.tell(lambda client: client.send(json.dumps(event)))
    assert changed() and follower.grammar().match("smooth jazz").rule == "QuestionAnswer"


def test_a_revoked_token_is_tried_once(hass, followed, caplog):
    hass.token, before = "another", hass.logins
    hass.tell(lambda client: client.close())
    until(lambda: "not tried again" in caplog.text)
    time.sleep(0.5)
    assert hass.logins == before + 1


def test_a_broken_file_costs_only_itself_and_keeps_its_last_good_sentences(hass, tmp_path, caplog):
    (own := tmp_path / "en" / "own.yaml").parent.mkdir()
    own.write_text("intents:\n  HassTurnOn:\n    data:\n      - sentences: [boil the kettle]\n")
    own.with_name("broken.yaml").write_text("intents: [")
    follower = Follower(Address.of(hass.url, TOKEN), None, [tmp_path, own.parent], False)
    assert caplog.messages == [f"{own.parent}: it holds no en/*.yaml yet, so it adds no sentences"]
    assert follower.grammar().match("boil the kettle") and "broken.yaml:1" in caplog.text

    own.write_text("intents: [")
    hass.rename("light.desk_lamp", "Chandelier")
    with connected(Address.of(hass.url, TOKEN)) as connection:
        follower._take(connection.home(), print)
    grammar = follower.grammar()
    assert grammar.match("boil the kettle") and grammar.match("turn on the chandelier")
    assert "own.yaml:1" in caplog.text


@pytest.mark.parametrize(
    ("text", "reading", "told"),
    [
        ("turn on the lantern", None, "match: turn on the Lantern"),
        ("turn on the 灯", None, "give it an alias, or a --lexicon"),
        ("lock the front door", None, "why: 'Front Door' is not exposed to Assist"),
        ("turn on the sauna", {"unmatched_slots": {"name": "sauna "}}, "why: 'sauna': the home has no such name"),
        ("walk the dog", {"match": True, "source": "custom", "file": "en/own.yaml"}, "by en/own.yaml; give its"),
        ("switch the lantern on", {"match": True, "source": "builtin"}, "--few-templates leaves this wording out"),
        ("sing", None, "why: no sentence template has this wording"),
    ],
)
def test_typed_text_says_why_it_cannot_be_heard(hass, run, text, reading, told):
    hass.rename("light.desk_lamp", "灯")
    hass.replies["conversation/agent/homeassistant/debug"] = {"results": [reading]}
    options = ["--home-assistant", hass.url, "--hass-token", TOKEN, "--few-templates"]
    assert told in run("grammar", "match", *options, text)[1]
