"""Keeps a home up to date, on a thread of its own."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from oasis.language import Grammar
from oasis.language.pronunciation.number_words import primary
from oasis.server.home.api import Address, Connection, Home, HomeError, TokenError, connected
from oasis.server.home.custom import CustomSentences, custom_files
from oasis.server.home.sentences import Templates, grammar_of, language_of, sentences_for

_log = logging.getLogger(__name__)
_SECONDS_BETWEEN_GLANCES = 1.0  # at the triggers, which come and go with no event of their own, and at the files
_SECONDS_BETWEEN_LOOKS = 60.0  # no event tells of an entity that is not in the registry
_SECONDS_BETWEEN_RETRIES = 5.0
_MOST_ASKED = 200  # answers that are remembered from the questions that were put
_MOST_TOLD = 10  # of the names and sentences that a change has added or removed


class Follower:
    def __init__(self, address: Address, language: str | None, folders: Sequence[Path], all_templates: bool) -> None:
        self.address, self._language, self.all_templates = address, language, all_templates
        self._custom, self._asked = CustomSentences(folders), list[str]()
        with connected(address) as connection:
            self.home = _first_home(connection)
        self._stamps = self._custom.stamps(self.language)
        for folder in folders:
            if not custom_files(self.language, [folder]):
                _log.warning("%s: it holds no %s/*.yaml yet, so it adds no sentences", folder, primary(self.language))

    @property
    def language(self) -> str:
        return language_of(self.home, self._language)

    @property
    def summary(self) -> str:
        counts = {kind: len(each) for kind, each in _contents(self.home).items()}
        counts["files of yours"] = len(self._custom.files(self.language))
        listed = ", ".join(f"{kind}: {count}" for kind, count in counts.items())
        unexposed = f"Left out, since they are not exposed to Assist: {len(self.home.unexposed)} entities."
        unnamed = f" Since they have no name or alias: {_shortened(self.home.unnamed)}." if self.home.unnamed else ""
        return f"Language: {self.language}, {listed}. {unexposed}{unnamed}"

    def sentences(self) -> Templates:
        before = self._custom.stamps(self.language)
        custom = self._custom.read(self.language)
        # Reading shows which files are included. The others keep their stamps from before, lest an edit be missed.
        self._stamps = {path: before.get(path, stamp) for path, stamp in self._custom.stamps(self.language).items()}
        return sentences_for(self.home, self.language, custom, self.all_templates)

    def grammar(self) -> Grammar:
        return grammar_of(self.sentences())

    def start(self, on_change: Callable[[], None]) -> None:
        threading.Thread(target=self._follow, args=(on_change,), daemon=True).start()

    def _follow(self, on_change: Callable[[], None]) -> None:
        complaint = ""
        while True:
            try:
                with connected(self.address) as connection:
                    connection.subscribe()
                    if complaint:
                        _log.info("Home Assistant is back.")
                    complaint = ""
                    for home in self._homes(connection):
                        self._take(home, on_change)
            except TokenError as error:
                advice = "It is not tried again, or Home Assistant might ban this address. Restart with a new one"
                _log.error("%s. %s. Until then, the last grammar stays in use.", error, advice)
                break
            except HomeError as error:
                if str(error) != complaint:
                    _log.warning("%s. The last grammar stays in use.", complaint := str(error))
            time.sleep(_SECONDS_BETWEEN_RETRIES)
            self._take(self.home, on_change)
        while True:  # the user's files may still change
            time.sleep(_SECONDS_BETWEEN_GLANCES)
            self._take(self.home, on_change)

    def _homes(self, connection: Connection) -> Iterator[Home]:
        home, due = self.home, 0.0
        while True:
            has_changed, asked = connection.news(_SECONDS_BETWEEN_GLANCES)
            self._asked = list(dict.fromkeys([*asked, *self._asked]))[:_MOST_ASKED]
            if has_changed or time.monotonic() >= due or connection.triggers() != home.triggers:
                is_running = connection.is_running()
                home = connection.home() if is_running else home
                due = time.monotonic() + _SECONDS_BETWEEN_LOOKS * is_running
            yield home._replace(answers=tuple(sorted({*home.answers, *self._asked})))

    def _take(self, home: Home, on_change: Callable[[], None]) -> None:
        old, self.home = self.home, home
        stamps = self._custom.stamps(self.language)
        if stamps != self._stamps or home != old._replace(unexposed=home.unexposed):
            edited = [path for path in {**stamps, **self._stamps} if stamps.get(path) != self._stamps.get(path)]
            before, after = ({each for kind in _contents(one).values() for each in kind} for one in (old, home))
            for what, which in {"New": after - before, "Gone": before - after, "Edited": map(str, edited)}.items():
                if told := _shortened(sorted(which)):
                    _log.info("%s: %s", what, told)
            self._stamps = stamps
            _log.info("%s", self.summary)
            on_change()


def _first_home(connection: Connection) -> Home:
    """Early in its start, Home Assistant does not know all commands yet."""
    while not connection.is_running():
        try:
            return connection.home()
        except HomeError:
            time.sleep(_SECONDS_BETWEEN_GLANCES)
    return connection.home()


def _contents(home: Home) -> dict[str, Sequence[str]]:
    names = [entity.name for entity in home.entities]
    return {
        "names": names,
        "areas": home.areas,
        "floors": home.floors,
        "triggers": home.triggers,
        "answers": home.answers,
    }


def _shortened(texts: Sequence[str]) -> str:
    more = f" and {len(texts) - _MOST_TOLD} more" if len(texts) > _MOST_TOLD else ""
    return ", ".join(map(repr, texts[:_MOST_TOLD])) + more
