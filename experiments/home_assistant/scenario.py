"""Speaks to Home Assistant through its Assist pipeline, with `oasis serve` as the speech to text. `run` starts it."""

import fcntl
import json
import os
import re
import shutil
import socket
import struct
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

import numpy as np

from oasis import audio
from oasis.language.review.samples import _draw
from oasis.language.rules import Reference
from oasis.server.home.api import Address, Connection, HomeError, connected
from oasis.server.home.following import Follower

_URL = "http://127.0.0.1:8123"
_SET_FLAGS, _UP = 0x8914, 0x1  # Linux's SIOCSIFFLAGS and IFF_UP


def post(path: str, token: str, **body: Any) -> Any:
    request = urllib.request.Request(_URL + path, json.dumps(body).encode(), {"Authorization": f"Bearer {token}"})
    return json.load(urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request))


def speak(connection: Connection, pipeline: str, text: str, folder: Path) -> tuple[str, str]:
    """Returns what was heard, and the answer."""
    subprocess.run(["flite", "-voice", "slt", "-t", text, "-o", folder / "said.wav"], check=True)
    samples = np.int16(32767 * audio.load(folder / "said.wav", 16000)).tobytes()
    stages = {"start_stage": "stt", "end_stage": "intent", "input": {"sample_rate": 16000}}
    connection._ask("assist_pipeline/run", pipeline=pipeline, **stages)
    heard = answer = ""
    while (event := connection._receive()["event"])["type"] != "run-end":
        if event["type"] == "run-start":
            handler = bytes([event["data"]["runner_data"]["stt_binary_handler_id"]])
            for at in range(0, len(samples) + 640, 640):  # an empty one ends it
                connection._websocket.send(handler + samples[at : at + 640])
        elif event["type"] == "stt-end":
            heard = event["data"]["stt_output"]["text"]
        elif event["type"] == "intent-end":
            answer = event["data"]["intent_output"]["response"]["speech"]["plain"]["speech"]
    print(f"said {text!r}, heard {heard!r}, answered {answer!r}")
    return heard, answer


def is_on(connection: Connection, entity: str) -> bool:
    return {state["entity_id"]: state["state"] for state in connection._ask("get_states")}[entity] == "on"


def record(connection: Connection, path: str) -> None:
    replies, ask = {}, connection._ask
    connection._ask = lambda command, *rest, **fields: replies.setdefault(command, ask(command, *rest, **fields))
    connection.home()
    connection._ask = ask
    unread = re.compile(r"last_\w+|context|\w+_at|config_\w+|capabilities|categories|labels|options|\w+_version")

    def shortened(data: Any) -> Any:
        if isinstance(data, dict):
            return {key: shortened(value) for key, value in data.items() if not unread.fullmatch(key)}
        return list(map(shortened, data)) if isinstance(data, list) else data

    replies["get_config"] = {key: replies["get_config"][key] for key in ("language", "state", "version")}
    lines = [f" {json.dumps(command)}: {json.dumps(shortened(reply))}" for command, reply in replies.items()]
    Path(path).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def compare_typed(hass: Connection, follower: Follower) -> None:
    """What OASIS would write, Home Assistant must read with the same intent; and the two refuse the same."""
    grammar, random = follower.grammar(), Random(0)
    [satellite] = [each["id"] for each in hass._ask("config/device_registry/list") if each["name"] == "Satellite"]

    def intent_of(text: str) -> str | None:
        [found] = hass._ask("conversation/agent/homeassistant/debug", sentences=[text], device_id=satellite)["results"]
        if not (found and found["match"]) or found.get("details", {}).get("name", {}).get("value") == "Front Door":
            return None  # it matches one that is not exposed only to say so
        return found.get("intent", {"name": "SentenceTrigger"})["name"]

    rules = [name for name in grammar.active if name != "QuestionAnswer"]
    texts = [" ".join(_draw(grammar._rules, Reference(rule), random)) for rule in rules * 8]
    texts += [f"turn on {entity.name}" for entity in follower.home.entities if entity.domain != "todo"]
    texts += ["turn on the power strip printer", "turn on the left outlet", "turn on the power strip relay"]
    texts += ["lock the front door", "fetch the slippers", "fetch the lantern", "count to 21", "walk the cat"]
    texts += ["turn on hall spot 2", "feed the cat", "walk the dog"]
    for text in texts:
        match = grammar.match(text.replace("...", "something"))
        assert match.rule == intent_of(match.text or text), (text, match.rule, intent_of(match.text or text))
    with suppress(HomeError):  # its English has no <area>, and it fails on this sentence
        assert not intent_of("tune the radio in the kitchen")
    assert not grammar.match("tune the radio in the kitchen")
    print(f"Home Assistant agrees on {len(texts)} typed sentences.")


def speak_commands(hass: Connection, say: Callable[[str], tuple[str, str]]) -> None:
    for text, light in {
        "switch the desk lamp on": "desk_lamp",
        "turn on the lantern": "porch_light",
        "turn on the night light left": "night_light_left",
        "turn on the stairs landing": "stairs_landing",
    }.items():
        assert not is_on(hass, f"light.{light}")
        say(text)
        assert is_on(hass, f"light.{light}")
    say("turn off the lights in the galley")
    assert not is_on(hass, "light.porch_light")
    assert say("it is movie time")[1] == "Enjoy"
    for text in "which bin goes out tonight", "water the plants", "go ahead":
        assert say(text)[0] == text
    say("add peanut butter to my shopping list")
    assert [
        item["summary"].lower() for item in hass._ask("todo/item/list", entity_id="todo.shopping_list")["items"]
    ] == ["peanut butter"]
    assert say("count to twenty one")[0] == "count to twenty-one"


def make_changes(hass: Connection, say: Callable[[str], tuple[str, str]], wait_for: Callable[[str], str]) -> None:
    assert say("turn off the chandelier")[0] == ""
    hass._ask("config/entity_registry/update", entity_id="light.desk_lamp", name="Chandelier")
    wait_for("Loaded")
    say("turn off the chandelier")
    assert not is_on(hass, "light.desk_lamp")
    for service, answer in ("turn_off", ""), ("turn_on", "Enjoy"):
        hass._ask("call_service", domain="automation", service=service, target={"entity_id": "automation.movie"})
        wait_for("Loaded")
        assert say("it is movie time")[1] == answer
    answers = [{"id": "jazz", "sentences": ["some smooth jazz"]}]
    question = {"entity_id": "assist_satellite.kitchen", "question": "What music?", "answers": answers}
    with suppress(HomeError):  # there is no such satellite
        hass._ask(
            "call_service",
            domain="assist_satellite",
            service="ask_question",
            service_data=question,
            return_response=True,
        )
    wait_for("Loaded")
    assert say("some smooth jazz")[0] == "some smooth jazz"


def revoke(token: str, wait_for: Callable[[str], str], hass: Connection) -> None:
    with suppress(HomeError), connected(Address.of(_URL, token)) as own:
        own._ask("auth/delete_refresh_token", refresh_token_id=own._ask("auth/refresh_tokens")[0]["id"])
    assert "not tried again" in wait_for(f"{Address.of(_URL, token).url} refuses")
    time.sleep(2)
    before = hass._ask("persistent_notification/get")
    time.sleep(12)
    assert hass._ask("persistent_notification/get") == before  # each failed login renews one


def main(installation: str, replies: str | None = None) -> None:
    assert [name for _, name in socket.if_nameindex() if name.startswith(("e", "w"))] == [], "start this with `run`"
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, _SET_FLAGS, struct.pack("16sH14x", b"lo", _UP))
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        shutil.copytree(Path(__file__).with_name("config"), folder, dirs_exist_ok=True)
        line = [Path(installation, "venv/bin/python"), Path(__file__).with_name("core.py"), folder]
        core = stack.enter_context(subprocess.Popen(line, stdout=subprocess.PIPE, text=True))
        stack.callback(core.kill)
        token, servers, lesser = json.loads(core.stdout.readline())
        hass = stack.enter_context(connected(Address.of(_URL, token)))
        floor = hass._ask("config/floor_registry/create", name="Upstairs")["floor_id"]
        area = hass._ask("config/area_registry/create", name="Kitchen", aliases=["Galley"], floor_id=floor)["area_id"]
        hass._ask(
            "config/entity_registry/update", entity_id="light.porch_light", area_id=area, aliases=[None, "Lantern"]
        )
        if replies:
            record(hass, replies)
        compare_typed(hass, Follower(Address.of(_URL, token), None, [folder / "custom_sentences"], True))

        oasis, environment = [sys.executable, "-m", "oasis"], os.environ | {"HASS_TOKEN": servers}
        for text, why in {
            "lock the front door": "not exposed",
            "turn on the sauna": "'sauna': the home has no such name",
            "walk the dog": "by en/own.yaml",
            "water the plants": "by configuration.yaml",
        }.items():
            line = [*oasis, "grammar", "match", "--home-assistant", _URL, text]
            assert why in (told := subprocess.check_output(line, env=environment, text=True)), told

        line = [*oasis, "serve", "--home-assistant", _URL, "--custom-sentences-dir", folder / "custom_sentences"]
        for wrong in ("wrong", lesser):
            assert subprocess.run(line, env=os.environ | {"HASS_TOKEN": wrong}, check=False).returncode == 2
        server = stack.enter_context(subprocess.Popen(line, env=environment, stderr=subprocess.PIPE, text=True))
        stack.callback(server.kill)

        def wait_for(start: str) -> str:
            return next(each for each in server.stderr if print(each, end="") or each.startswith(start))

        wait_for("Serving")
        flow = post("/api/config/config_entries/flow", token, handler="wyoming")["flow_id"]
        post(f"/api/config/config_entries/flow/{flow}", token, host="127.0.0.1", port=10300)
        time.sleep(2)
        settings = dict.fromkeys(("tts_engine", "tts_language", "tts_voice", "wake_word_entity", "wake_word_id"))
        settings |= dict.fromkeys(("language", "conversation_language", "stt_language"), "en")
        settings |= {"name": "OASIS", "stt_engine": "stt.oasis", "conversation_engine": "conversation.home_assistant"}
        say = partial(speak, hass, hass._ask("assist_pipeline/pipeline/create", **settings)["id"], folder=folder)
        speak_commands(hass, say)
        make_changes(hass, say, wait_for)
        revoke(servers, wait_for, hass)
        assert say("it is movie time")[1] == "Enjoy"
    print("All passed.")


if __name__ == "__main__":
    main(*sys.argv[1:])
