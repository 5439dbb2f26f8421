"""The value of an SRGS rule, as Semantic Interpretation for Speech Recognition (SISR) 1.0 defines it."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING, Any

from oasis.language.rules import Applied, Rule, Tag

if TYPE_CHECKING:
    from oasis.language.meaning.scripts import Sandbox

_log = logging.getLogger(__name__)


class Interpreter:
    """One for each sentence, so that no script's state carries over to the next."""

    def __init__(self) -> None:
        self.failed = False
        self._sandbox: Sandbox | None = None

    def value(self, rule: Rule, steps: list[Tag | Applied], text: str) -> Any:
        assert rule.semantics is not None
        tags = [step for step in steps if isinstance(step, Tag)]
        if not tags or rule.semantics.dialect == "unknown":
            return next((step.value for step in reversed(steps) if isinstance(step, Applied)), text)
        if rule.semantics.dialect == "literals":
            return tags[-1].text.strip()
        return None if self.failed else self._run(rule, steps, text)

    def _run(self, rule: Rule, steps: list[Tag | Applied], text: str) -> Any:
        from oasis.language.meaning.scripts import Sandbox, ScriptFailed

        self._sandbox = self._sandbox or Sandbox()
        try:
            return self._sandbox.run(rule, steps, text)
        except ScriptFailed as failure:
            _log.warning("%s; the result has no slots", failure)
            self.failed = True
            return None
