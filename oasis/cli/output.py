"""How commands print results, and how a batch ends."""

import json
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from click.exceptions import Exit

from oasis._support.terminal import say, tell

if TYPE_CHECKING:
    from oasis.results import Alternative, Result

_MAX_FAILURES_NAMED = 20
_SCRIPT = re.compile(r"\b(out|rules|meta)\b[.\[]|\bout\s*=|\$")


def print_json(fields: dict[str, Any]) -> None:
    """Pure ASCII, so that it survives any console's encoding."""
    say(json.dumps(fields))


def print_result(result: "Result", as_json: bool, prefix: str = "") -> None:
    if result.error is not None:
        tell(result.error)
    if as_json:
        print_json(result.as_dict())
    elif result.error is None:
        name = "" if result.audio is None else f"{result.audio}: "
        say(name + prefix + _described(result))
        for rank, alternative in enumerate(result.alternatives or (), 1):
            say(f"  {rank}. {_described(alternative)}")


def _described(hypothesis: "Alternative") -> str:
    slots = f"  {json.dumps(hypothesis.slots, ensure_ascii=False)}" if hypothesis.slots else ""
    # A script's or a literal's tag has given its slot already.
    tags = [tag for tag in hypothesis.tags if not _SCRIPT.search(tag) and tag not in hypothesis.slots.values()]
    slots += "".join(f"  {{{tag}}}" for tag in tags)
    reason = getattr(hypothesis, "reason", None)
    refusal = "(no match)" if reason is None else f"(no match)  {reason}"
    refusal += f'  heard: "{heard}"' if (heard := getattr(hypothesis, "heard", None)) else ""
    return f"{hypothesis.text or refusal}{slots}  [{hypothesis.confidence:.2f}]"


def end_batch(total: int, failed: Sequence[str]) -> None:
    """Say how many inputs succeeded and which failed. Exits with status 1 if any did."""
    if total > 1:
        names = ", ".join(failed[:_MAX_FAILURES_NAMED]) + (
            " and others above" if len(failed) > _MAX_FAILURES_NAMED else ""
        )
        summary = f"{total - len(failed)} of {total} inputs succeeded." + (f" Failed: {names}" if failed else "")
        tell(summary)
    if failed:
        raise Exit(1)
