"""Machines for lists of words, for stems that take suffixes, and for unions of these."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from math import inf, log
from numbers import Real

from oasis.errors import GrammarError
from oasis.language.transducer.machine import Label, Machine
from oasis.language.transducer.minimising import Register, flattened, minimised
from oasis.language.transducer.network import EPSILON, Edge, Network

Words = Iterable[str] | Mapping[str, float]


def from_words(words: Words, sounds: Mapping[str, str] | None) -> Machine:
    costs = _costs(words)
    costs.pop("", None)
    network = _network(costs, _Labeller(sounds))
    network.check()
    return flattened(network)


def from_stems(lists: Sequence[Words], sounds: Mapping[str, str] | None) -> Machine:
    """The concatenation of the lists."""
    whole = Network(0, {0: []})
    labeller = _Labeller(sounds)
    ends = {0: 0.0}
    for words in lists:
        start, finals = whole.include(_network(_costs(words), labeller))
        for state, cost in ends.items():
            whole.edges[state].append(Edge(EPSILON, cost, start))
        ends = finals
    whole.finals = ends
    return minimised(whole)


def union(machines: Sequence[Machine]) -> Machine:
    """Each machine weighs as much as it has paths. If one has infinitely many, they weigh the same."""
    whole = Network(0, {0: []})
    counts = [machine.path_count for machine in machines]
    for machine, count in zip(machines, counts, strict=True):
        start, finals = whole.include(Network.of(machine))
        whole.edges[0].append(Edge(EPSILON, 0.0 if inf in counts else -log(count), start))
        whole.finals.update(finals)
    return minimised(whole)


class _Labeller:
    """Turns a word into labels: its letters, or with `sounds` the units of its graphemes, longest match first."""

    def __init__(self, sounds: Mapping[str, str] | None) -> None:
        self._sounds = (
            None if sounds is None else {_normalised(group).lower(): said.split() for group, said in sounds.items()}
        )
        groups = sorted(filter(None, self._sounds or ()), key=len, reverse=True)
        self._groups = re.compile("|".join([*map(re.escape, groups), "."]), re.IGNORECASE)
        self._labels: dict[str, list[Label]] = {}

    def labels(self, word: str) -> tuple[Label, ...]:
        groups = word if self._sounds is None else self._groups.findall(word)
        return tuple([label for group in groups for label in self._labels.get(group) or self._new_labels(group, word)])

    def _new_labels(self, group: str, word: str) -> list[Label]:
        if self._sounds is None:
            units = [group]
        elif group.lower() in self._sounds or not group.isalnum():
            units = self._sounds.get(group.lower()) or [""]
        else:
            raise GrammarError(f"sounds has no entry for {group!r} in {word!r}")
        return self._labels.setdefault(group, [(units[0], group), *((unit, "") for unit in units[1:])])


def _network(costs: dict[str, float], labeller: _Labeller) -> Network:
    if not costs:
        raise GrammarError("a list for a transducer has no word")
    register = Register()
    words = sorted((labeller.labels(word), cost) for word, cost in costs.items())
    _, register.network.start = register.add_words(words)
    return register.network


def _costs(words: Words) -> dict[str, float]:
    if isinstance(words, str):
        raise GrammarError(f"expected a list of words, not the one string {words!r}")
    if not isinstance(words, Mapping):
        return dict.fromkeys(map(_normalised, words), 0.0)
    for word, weight in words.items():
        if not isinstance(weight, Real) or not 0 <= float(weight) < inf:
            raise GrammarError(f"the weight of {word!r} must be a number of zero or more, not {weight!r}")
    return {_normalised(word): -log(weight) for word, weight in words.items() if weight}


def _normalised(word: object) -> str:
    if not isinstance(word, str):
        raise GrammarError(f"a word must be text, not {word!r}")
    return unicodedata.normalize("NFC", " ".join(word.split()))
