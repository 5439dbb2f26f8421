"""Finds the answers that `assist_satellite.ask_question` expects."""

from collections.abc import Iterator
from typing import Any

_DOMAIN, _SERVICE = "assist_satellite", "ask_question"


def answers_in_config(config: Any) -> Iterator[str]:
    """Of an automation or a script, however deep the action lies."""
    if isinstance(config, dict) and f"{_DOMAIN}.{_SERVICE}" in (config.get("action"), config.get("service")):
        yield from _sentences(config.get("data") or config.get("data_template"))
    elif isinstance(config, dict | list):
        for part in config.values() if isinstance(config, dict) else config:
            yield from answers_in_config(part)


def answers_in_call(call: dict[str, Any]) -> Iterator[str]:
    """Of a `call_service` event. That shows the questions of other programs too, and Jinja templates filled in."""
    if (call.get("domain"), call.get("service")) == (_DOMAIN, _SERVICE):
        yield from _sentences(call.get("service_data"))


def _sentences(data: Any) -> Iterator[str]:
    answers = data.get("answers") if isinstance(data, dict) else None
    for answer in answers if isinstance(answers, list) else ():
        sentences = answer.get("sentences") if isinstance(answer, dict) else None
        for sentence in sentences if isinstance(sentences, list) else [sentences]:
            if type(sentence) in (str, int) and "{{" not in str(sentence) and "{%" not in str(sentence):
                yield str(sentence)
