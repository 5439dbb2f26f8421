"""The options that lead to a Home Assistant, and those of speech-to-phrase that have no use here."""

import logging
import os
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from oasis.cli.signatures import Option
from oasis.errors import UsageError

if TYPE_CHECKING:
    from oasis.server.home.following import Follower

_TOKEN = "HASS_TOKEN"


def _option(*flags: str, metavar: str | None, help: str) -> Any:
    return Option(*flags, metavar=metavar, help=help, section="Home Assistant")


@dataclass(frozen=True)
class HomeOptions:
    url: Annotated[
        str | None,
        _option("--home-assistant", "--hass-websocket-uri", metavar="URL", help="Hear that home's commands."),
    ] = None
    hass_token_file: Annotated[Path | None, _option(metavar="FILE", help=f"Holds the token; else ${_TOKEN}.")] = None
    hass_token: Annotated[str | None, _option(metavar="TOKEN", help="The token, where others can read it.")] = None
    custom_sentences_dir: Annotated[
        list[Path] | None, _option(metavar="DIR", help="Your templates, in a folder for each language.")
    ] = None
    few_templates: Annotated[
        bool, _option(metavar=None, help="For a weak machine: only one or two wordings of each command.")
    ] = False
    all_templates: Annotated[bool, Option(help="", hidden=True)] = False  # the default, which once had to be asked for

    def follower(self, language: str | None) -> "Follower":
        if self.url is None:
            raise UsageError("give --home-assistant URL, such as http://homeassistant.local:8123")
        if not (find_spec("websockets") and find_spec("home_assistant_intents")):
            raise UsageError('--home-assistant needs more libraries: install OASIS with its "serve" extra')
        from oasis.server.home.api import Address
        from oasis.server.home.following import Follower

        address = Address.of(self.url, self._token())
        return Follower(address, language, self.custom_sentences_dir or (), not self.few_templates)

    def _token(self) -> str:
        token = self.hass_token or os.environ.get(_TOKEN, "")
        if self.hass_token_file is not None:
            with self.hass_token_file.open(encoding="utf-8-sig", errors="replace") as file:
                token = file.read(10_000)
        if not token.strip():
            raise UsageError(f"Home Assistant needs a long-lived access token: set {_TOKEN}, or give --hass-token-file")
        return token.strip()


_Unused = Annotated[str | None, Option(help="", hidden=True)]
_UnusedFlag = Annotated[bool, Option(help="", hidden=True)]


@dataclass(frozen=True)
class UnusedOptions:
    models_dir: _Unused = None
    train_dir: _Unused = None
    tools_dir: _Unused = None
    retrain_on_start: _UnusedFlag = False
    retrain_on_connect: _UnusedFlag = False
    retrain_seconds: _Unused = None
    volume_multiplier: _Unused = None
    log_format: _Unused = None

    def note(self) -> None:
        if given := [f"--{name.replace('_', '-')}" for name, value in vars(self).items() if value]:
            why = "OASIS trains nothing, follows changes by itself and sets its own level"
            logging.getLogger(__name__).info("Passing over speech-to-phrase's %s: %s.", ", ".join(given), why)
