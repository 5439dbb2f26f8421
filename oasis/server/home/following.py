"""Keeps a home up to date, on a thread of its own."""

import logging
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from oasis.errors import GrammarError
from oasis.language import Grammar
from oasis.language.pronunciation.number_words import primary
from oasis.server.home.api import Address, Home, HomeError, connected
from oasis.server.home.sentences import Templates, custom_files, grammar_of, read_custom, sentences_for
from oasis.server.reloading import stamps_of

_log = logging.getLogger(__name__)
_QUIET_SECONDS = 1.0  # changes come in bursts
_SECONDS_BETWEEN_LOOKS = 60.0  # no event tells of an entity that is not in the registry
_SECONDS_BETWEEN_RETRIES = 5.0


class Follower:
    def __init__(self, address: Address, language: str | None, folders: Sequence[Path], all_templates: bool) -> None:
        self._address, self._language, self._folders, self._all_templates = address, language, folders, all_templates
        self._last_good: list[Templates] | None = None  # of the user's own templates
        with connected(address) as connection:
            self._home = connection.home()
        self._stamps, code = self._stamps_of(self._home), self._language_of(self._home)
        for folder in folders:
            if not custom_files(code, [folder]):
                _log.warning("%s: it holds no %s/*.yaml yet, so it adds no sentences", folder, primary(code))

    @property
    def summary(self) -> str:
        home = self._home
        counts = {"names": home.entities, "areas": home.areas, "floors": home.floors, "triggers": home.triggers}
        listed = ", ".join(f"{kind}: {len(each)}" for kind, each in counts.items())
        return f"Language: {self._language_of(home)}, {listed}, files of yours: {len(self._stamps)}"

    def sentences(self) -> Templates:
        return self._with(self._custom())

    def grammar(self) -> Grammar:
        """Once there has been one, a broken file of the user's does not hold back the home's changes."""
        try:
            grammar = grammar_of(self._with(custom := self._custom()))
        except GrammarError as error:
            if self._last_good is None:
                raise
            _log.warning("%s\nYour sentences from before this edit stay in use.", error)
            return grammar_of(self._with(self._last_good))
        self._last_good = custom
        return grammar

    def start(self, on_change: Callable[[], None]) -> None:
        threading.Thread(target=self._follow, args=(on_change,), daemon=True).start()

    def _with(self, custom: Sequence[Templates]) -> Templates:
        return sentences_for(self._home, self._language_of(self._home), custom, self._all_templates)

    def _custom(self) -> list[Templates]:
        return list(map(read_custom, self._files_of(self._home)))

    def _follow(self, on_change: Callable[[], None]) -> None:
        complaint = ""
        while True:
            try:
                with connected(self._address) as connection:
                    connection.subscribe()
                    if complaint:
                        _log.info("Home Assistant is back.")
                    complaint, due = "", 0.0
                    while True:
                        home = self._home
                        if connection.has_changed(_QUIET_SECONDS) or time.monotonic() >= due:
                            is_running = connection.is_running()
                            home = connection.home() if is_running else home
                            due = time.monotonic() + (_SECONDS_BETWEEN_LOOKS if is_running else _QUIET_SECONDS)
                        self._take(home, on_change)
            except HomeError as error:
                if str(error) != complaint:
                    _log.warning("%s. The last grammar stays in use.", complaint := str(error))
            time.sleep(_SECONDS_BETWEEN_RETRIES)
            self._take(self._home, on_change)

    def _take(self, home: Home, on_change: Callable[[], None]) -> None:
        stamps = self._stamps_of(home)
        if (home, stamps) != (self._home, self._stamps):
            self._home, self._stamps = home, stamps
            on_change()

    def _language_of(self, home: Home) -> str:
        return self._language or home.language

    def _files_of(self, home: Home) -> list[Path]:
        return custom_files(self._language_of(home), self._folders)

    def _stamps_of(self, home: Home) -> Mapping[Path, object]:
        return stamps_of(self._files_of(home))
