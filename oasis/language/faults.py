"""Collects a grammar's errors and warnings, so that all are reported at once."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, NoReturn

from oasis.errors import GrammarError
from oasis.language import limits

_log = logging.getLogger(__name__)


class _Fault(NamedTuple):
    source: str
    line: int
    cause: str

    def __str__(self) -> str:
        return f"{self.source}:{self.line}: {self.cause}"


class _Loss(GrammarError):
    """Holds a fault that may cost only a part of the grammar."""


class Faults:
    def __init__(
        self, strict: bool = False, on_warning: Callable[[str], object] = _log.warning, lenient: bool = False
    ) -> None:
        """lenient: for a home, where one faulty sentence must not cost the others."""
        self.strict, self.lenient, self._on_warning = strict, lenient, on_warning
        self._errors: set[_Fault] = set()
        self._warnings: set[_Fault] = set()

    @property
    def failed(self) -> bool:
        return bool(self._errors)

    def suggestion(self, name: str, known: Iterable[str]) -> str:
        """A spelling suggestion for a warning. The search is slow, so it is skipped once no more warnings are kept."""
        return suggestion(name, known) if len(self._warnings) < limits.FAULTS else ""

    def error(self, source: str, line: int, cause: str) -> None:
        self._errors.add(_Fault(source, line, cause))
        if len(self._errors) == limits.FAULTS:
            self.fatal(source, line, f"stopped after {limits.FAULTS} faults")

    def irregular(self, source: str, line: int, cause: str) -> None:
        """The file breaks its standard, but its meaning is plain: an error if strict, else a warning."""
        if self.strict:
            self.error(source, line, cause)
        else:
            self.warn(source, line, cause)

    def loss(self, source: str, line: int, cause: str) -> None:
        """Something that the author wrote cannot be used: a warning if lenient, else an error."""
        (self.warn if self.lenient else self.error)(source, line, cause)

    def warn(self, source: str, line: int, cause: str) -> None:
        if len(self._warnings) < limits.FAULTS:
            self._warnings.add(_Fault(source, line, cause))

    def fatal(self, source: str, line: int, cause: str) -> NoReturn:
        """Reading cannot go on."""
        if self.lenient:
            raise _Loss(_Fault(source, line, cause))
        self._log_warnings()
        raise GrammarError("\n".join(map(str, [*sorted(self._errors), _Fault(source, line, cause)])))

    @contextmanager
    def costing(self, part: str) -> Iterator[None]:
        """If lenient, a fatal fault ends only the reading of this part, with a warning."""
        try:
            yield
        except _Loss as loss:
            source, line, cause = loss.args[0]
            self.warn(source, line, f"{cause}; {part} is left out")

    def report(self) -> None:
        """Log the warnings and raise the errors."""
        self._log_warnings()
        if self._errors:
            raise GrammarError("\n".join(map(str, sorted(self._errors))))

    def _log_warnings(self) -> None:
        for warning in sorted(self._warnings):
            self._on_warning(str(warning))
        self._warnings.clear()


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about a name that may be misspelt."""
    from difflib import get_close_matches
    from itertools import islice

    by_lower_case = {each.lower(): each for each in islice(known, 2000)}
    close = get_close_matches(name.lower()[:100], by_lower_case, n=1)
    return f"; did you mean {by_lower_case[close[0]]!r}?" if close else ""
