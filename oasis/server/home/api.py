"""Reads a home from Home Assistant's websocket API."""

import json
import logging
import socket
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from urllib.parse import urlsplit, urlunsplit

from websockets.exceptions import InvalidStatus, WebSocketException
from websockets.sync.client import connect

from oasis.errors import OasisError, UsageError
from oasis.server.home.answers import answers_in_call, answers_in_config
from oasis.server.home.names import friendly_name, names_of, with_aliases

_PATH = "/api/websocket"
_SCHEMES = {"http": "ws", "https": "wss", "ws": "ws", "wss": "wss"}
_LARGEST_REPLY = 1 << 27  # bytes
_CHANGES = (
    *(f"{kind}_registry_updated" for kind in ("entity", "device", "area", "floor")),
    *("automation_reloaded", "core_config_updated", "homeassistant_started"),
)
_CALL = "call_service"
_UNHEARD = logging.Logger("oasis websocket", logging.CRITICAL + 1)  # the library's debug messages hold the token


class HomeError(OasisError):
    """Home Assistant is away, or refuses."""


class TokenError(HomeError):
    """Each further try would count towards a ban of this machine's address."""


class Entity(NamedTuple):
    name: str  # an entity with aliases comes once for each
    domain: str
    device_class: str | None


class Home(NamedTuple):
    language: str
    entities: tuple[Entity, ...]
    areas: tuple[str, ...]
    floors: tuple[str, ...]
    triggers: tuple[str, ...]
    answers: tuple[str, ...] = ()  # to the questions that satellites ask
    unnamed: tuple[str, ...] = ()  # the ids of exposed entities that have no name for Assist
    unexposed: tuple[str, ...] = ()  # the names of the other entities
    country: str | None = None


@dataclass(frozen=True)
class Address:
    url: str
    token: str = field(repr=False)
    timeout: float = 20.0  # seconds for each reply

    @classmethod
    def of(cls, url: str, token: str) -> "Address":
        """url: that of Home Assistant's pages, or of its websocket API."""
        try:
            parts = urlsplit(url if "://" in url else f"http://{url}")
            is_sound = parts.scheme in _SCHEMES and parts.hostname and parts.port != 0 and "@" not in parts.netloc
        except ValueError:
            is_sound = False
        if not is_sound:
            raise UsageError("give Home Assistant's address as in http://homeassistant.local:8123, with no password")
        path = parts.path.rstrip("/")
        return cls(
            urlunsplit((_SCHEMES[parts.scheme], parts.netloc, path if path.endswith("/websocket") else _PATH, "", "")),
            token,
        )


class Connection:
    def __init__(self, websocket: Any, address: Address) -> None:
        self._websocket, self._address, self._last_id = websocket, address, 0
        self._events: list[dict[str, Any]] = []
        self._is_reloading = False
        self._receive()
        websocket.send(json.dumps({"type": "auth", "access_token": address.token}))
        if self._receive()["type"] != "auth_ok":
            raise TokenError(f"{address.url} refuses the token; make a long-lived access token in your profile there")

    def is_running(self) -> bool:
        """While it starts or stops, entities are missing."""
        return bool(self._ask("get_config").get("state", "RUNNING") == "RUNNING")

    def home(self) -> Home:
        assistants = self._ask("homeassistant/expose_entity/list")["exposed_entities"]
        states = {state["entity_id"]: state for state in self._ask("get_states")}
        exposed = sorted(key for key in states if assistants.get(key, {}).get("conversation"))
        entries = self._ask("config/entity_registry/get_entries", entity_ids=exposed)
        devices = {device["id"]: device for device in self._ask("config/device_registry/list", []) or ()}
        lists_own_name = any(None in (entry.get("aliases") or ()) for entry in entries.values() if entry)
        names = {key: names_of(states[key], entries.get(key), devices, lists_own_name) for key in exposed}
        entities = [
            Entity(name, key.partition(".")[0], states[key]["attributes"].get("device_class"))
            for key in exposed
            for name in names[key]
        ]
        config = self._ask("get_config")
        return Home(
            config["language"],
            tuple(dict.fromkeys(entities)),
            with_aliases(self._ask("config/area_registry/list")),
            with_aliases(self._ask("config/floor_registry/list", [])),
            self.triggers(),
            self._answers(states),
            tuple(key for key in exposed if not names[key]),
            tuple(friendly_name(state) for key, state in states.items() if key not in names),
            config.get("country"),
        )

    def triggers(self) -> tuple[str, ...]:
        """Those that are attached now, so none of an automation that is off."""
        return tuple(sorted(set(self._ask("conversation/sentences/list", {}).get("trigger_sentences") or ())))

    def reading_of(self, text: str, language: str) -> dict[str, Any]:
        """How Assist would understand a text. It is empty if no template comes near."""
        found = self._ask("conversation/agent/homeassistant/debug", {}, sentences=[text], language=language)
        return (found["results"][0] if found else None) or {}

    def subscribe(self) -> None:
        for event in (*_CHANGES, _CALL):
            self._ask("subscribe_events", event_type=event)

    def news(self, seconds: float) -> tuple[bool, list[str]]:
        """Waits so long. Says whether the home has changed since the last call, and which answers were asked for."""
        end = time.monotonic() + seconds
        with suppress(TimeoutError):
            while (left := end - time.monotonic()) > 0:
                self._receive(left)
        events, self._events = self._events, []
        calls = [event["data"] for event in events if event.get("event_type") == _CALL]
        has_changed = len(calls) < len(events) or self._is_reloading
        self._is_reloading = any(call.get("service") == "reload" for call in calls)  # no event tells when that is done
        return has_changed, [answer for call in calls for answer in answers_in_call(call)]

    def _answers(self, entity_ids: Iterable[str]) -> tuple[str, ...]:
        kinds = {key: kind for key in entity_ids if (kind := key.partition(".")[0]) in ("automation", "script")}
        configs = [self._ask(f"{kind}/config", {}, entity_id=key) for key, kind in kinds.items()]
        return tuple(sorted(set(answers_in_config(configs))))

    def _ask(self, command: str, if_unknown: Any = None, **fields: Any) -> Any:
        """if_unknown: stands for the answer of a release that lacks the command, and for what is gone meanwhile."""
        self._last_id += 1
        self._websocket.send(json.dumps({"id": self._last_id, "type": command, **fields}))
        while (reply := self._receive())["type"] != "result" or reply["id"] != self._last_id:
            pass
        if reply["success"]:
            return reply["result"]
        code, url = reply["error"]["code"], self._address.url
        if code in ("unknown_command", "not_found") and if_unknown is not None:
            return if_unknown
        if code == "unauthorized":
            raise HomeError(f"{url} tells of the home only to an administrator; use an administrator's token")
        raise HomeError(f"{url} does not answer {command} ({code!r:.40}); update Home Assistant")

    def _receive(self, timeout: float | None = None) -> dict[str, Any]:
        message: dict[str, Any] = json.loads(self._websocket.recv(timeout or self._address.timeout))
        if message["type"] == "event":
            self._events.append(message.get("event") or {})
        return message


@contextmanager
def connected(address: Address) -> Iterator[Connection]:
    """The socket is opened here, so that neither a proxy nor a redirect can take the token elsewhere."""
    parts, url = urlsplit(address.url), address.url
    host = parts.hostname, parts.port or (443 if parts.scheme == "wss" else 80)
    options: dict[str, Any] = {"open_timeout": address.timeout, "close_timeout": 1, "max_size": _LARGEST_REPLY}
    try:
        with socket.create_connection(host, address.timeout) as plain:
            plain.settimeout(None)
            with connect(url, sock=plain, logger=_UNHEARD, **options) as websocket:
                yield Connection(websocket, address)
    except TimeoutError:
        raise HomeError(f"{url} gave no answer in {address.timeout:g} s; check that Home Assistant is up") from None
    except OSError as error:
        raise HomeError(
            f"cannot reach {url}: {error.strerror or error}; check the address, and that it is up"
        ) from None
    except (WebSocketException, ValueError, LookupError, TypeError, AttributeError) as error:
        if isinstance(error, InvalidStatus) and error.response.status_code == 403:
            raise HomeError(f"{url} forbids this machine's address; take it out of ip_bans.yaml there") from None
        raise HomeError(f"{url} has hung up, or does not answer as Home Assistant does; check the address") from None
