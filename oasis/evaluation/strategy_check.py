"""Checks a strategy against its protocol, by searching a small grammar with it."""

from dataclasses import replace
from typing import Any

import numpy as np

from oasis.errors import OasisError
from oasis.language import Grammar
from oasis.model import Model
from oasis.model.catalogue.storage import restored, stored
from oasis.search import Beam, Solution, StackSize

_SECONDS = 1.0  # of sound; the plain decoder is slow
_SMALL = Beam(30.0), StackSize(30)
_WORDS, _UNITS_IN_A_WORD = 3, 2


def strategy_faults(model: Model, role: str, strategy: Any, samples: np.ndarray) -> list[str]:
    """role: "g2", "selection", "pruning" or "stopping". At most one fault: the later checks would only repeat it."""
    spoken = model.units[1:]
    words = {f"w{at}": [[spoken[(3 * at + k) % len(spoken)] for k in range(_UNITS_IN_A_WORD)]] for at in range(_WORDS)}
    language = Grammar.from_phrases(words).spoken(model.lexicon.with_entries(words), model.units)
    table = model.table(samples)
    table, decoder = table.cut(0, min(table.end, round(_SECONDS / model.front_end.step))), model.decoder(language)
    usual = replace(model.search, pruning=_SMALL, plain=True)

    def search_with(part: Any) -> tuple[list[Solution], list[int]]:
        change: Any = {role: (*getattr(usual, role), part) if role in ("pruning", "stopping") else part}
        decoding = decoder.begin(replace(usual, **change))
        decoding.step(table)
        return decoding.end(), decoding.alive()

    stage = role
    try:
        found = search_with(strategy)
        if not found[1][-1]:
            return [f"{role}: no path gets through to the last frame"]
        if search_with(strategy) != found:
            return ["state: the same search gives another result the second time; keep no state, and draw no lots"]
        stage, arrays, name = "saving", dict[str, Any](), type(strategy).__name__
        if search_with(restored(stored(strategy, arrays, name), arrays, name)) != found:
            return ["saving: it searches differently once saved and loaded; keep all its settings in its fields"]
    except OasisError as error:
        return [f"{stage}: {error}"]
    return []
