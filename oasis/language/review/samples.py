"""Sentences sampled from the grammar's own probabilities, with a fixed seed."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from random import Random

from oasis.language.review.wordings import agreeing, everyday_wordings
from oasis.language.rules import ANYTHING, Choice, Forms, Node, Phrase, Reference, Repeat, Rule, Wildcard, children

_WANTED = 10
_TRIES = 100
_OF_A_BUILTIN = 4  # draws, of which the shortest is taken
_LONGEST_FORM = 200  # arcs
_STEPS = 1000  # of one try; a recursive derivation may never end


def sample_sentences(rules: Mapping[str, Rule], active: Sequence[str]) -> list[str]:
    """The active rules take turns."""
    random, everyday = Random(0), cache(partial(everyday_wordings, rules))
    found: dict[str, None] = {}
    for turn in range(_TRIES if active else 0):
        if words := _draw(rules, Reference(active[turn % len(active)]), random, everyday):
            found[agreeing(rules, active, " ".join(words))] = None
        if len(found) == _WANTED:
            break
    return list(found)


def _draw(
    rules: Mapping[str, Rule], root: Node, random: Random, everyday: Callable[[str], Sequence[str]] = lambda _: ()
) -> list[str] | None:
    """everyday: gives the wordings that stand for a built-in rule, if it has any."""
    words: list[str] = []
    pending = [root]
    for _ in range(_STEPS):
        if not pending:
            return words
        node = pending.pop()
        if isinstance(node, Phrase):
            words += [word.spoken or word.text for word in node.words]
        elif isinstance(node, Wildcard):
            words.append(ANYTHING.text)
        elif isinstance(node, Forms):
            if (form := node.transducer.sample(random, _LONGEST_FORM)) is None:
                return None
            words.append(form)
        elif isinstance(node, Reference) and _is_builtin(node) and (wordings := everyday(node.target)):
            words.append(random.choice(wordings))
        elif isinstance(node, Reference) and _is_builtin(node) and not _is_builtin(root):
            # These rules allow much that nobody says, and a plain value shows the sentence better.
            drawn = [each for _ in range(_OF_A_BUILTIN) if (each := _draw(rules, node, random)) is not None]
            if not drawn:
                return None
            words = [*words, *sorted(drawn, key=len)[0]]
        elif isinstance(node, Reference):
            pending.append(rules[node.target].body)
        elif isinstance(node, Choice):
            if not node.options:
                return None
            pending += random.choices(node.options, node.weights)
        elif isinstance(node, Repeat):
            pending += [node.item] * _count(node, random)
        else:
            pending += reversed(children(node))
    return None


def _is_builtin(node: Node) -> bool:
    return isinstance(node, Reference) and node.target.lower().startswith("builtin:")


def _count(repeat: Repeat, random: Random) -> int:
    count = repeat.least
    while count < (repeat.most or repeat.least + 20) and random.random() < repeat.probability:
        count += 1
    return count
