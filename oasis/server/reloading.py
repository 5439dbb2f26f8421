"""Hot reloading: rebuilds the recogniser when its files change."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from oasis._support.files import stamp_of
from oasis.errors import OasisError
from oasis.recognizer import Recognizer

_log = logging.getLogger(__name__)
_SECONDS_BETWEEN_RETRIES = 2.0  # a broken edit may name a file that is not watched yet

_Stamps = dict[Path, str]


class Reloading:
    """Watches the grammar, the files that it refers to, and `others`."""

    def __init__(self, make: Callable[[], Recognizer], others: Sequence[Path] = ()) -> None:
        self._make = make
        self._others = others
        self._lock = threading.Lock()
        self._recognizer = make()
        self._stamps = stamps_of(self._files())
        self._error = ""  # why the last reload failed, if it did
        self._failed_at = 0.0

    def current(self) -> Recognizer:
        with self._lock:
            stamps = stamps_of(self._stamps)
            retry_is_due = self._error and time.monotonic() > self._failed_at + _SECONDS_BETWEEN_RETRIES
            if stamps != self._stamps or retry_is_due:
                self._reload()
                # Keep the stamps from before the reload, so that an edit during it is not missed.
                if self._error:
                    self._stamps = stamps
                else:
                    self._stamps = {path: stamps.get(path) or stamp_of(path) for path in self._files()}
            return self._recognizer

    def refresh(self) -> None:
        """For a change that no watched file shows. Utterances go on with the old recogniser meanwhile."""
        self._reload()

    def _reload(self) -> None:
        try:
            self._recognizer = self._make()
            self._error = ""
            _log.info("Loaded the edited grammar.")
        except OasisError as error:
            if str(error) != self._error:
                _log.warning("%s\nThe grammar from before this edit stays in use.", error)
            self._error = str(error)
            self._failed_at = time.monotonic()

    def _files(self) -> list[Path]:
        return [*getattr(self._recognizer.grammar, "files", ()), *self._others]


def stamps_of(paths: Iterable[Path]) -> _Stamps:
    return {path: stamp_of(path) for path in paths}
