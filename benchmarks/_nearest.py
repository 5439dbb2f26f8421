"""Fits free text to a grammar, so that a recogniser for dictation can be scored beside those that take one."""

import heapq
from collections import defaultdict
from contextlib import suppress
from itertools import count

import oasis
from oasis.errors import LexiconError
from oasis.evaluation.forms import words_of
from oasis.recognizer.task import Task
from oasis.search.language import extensions

_UNWRITTEN = 0.001  # what a word costs that the text lacks, so that the text's own spelling wins among homophones


def nearest(task: Task, text: str, most_edits: float = float("inf")) -> oasis.Result:
    """The sentence whose phones need the fewest edits, by Dijkstra's algorithm. Any way to say the text counts."""
    grammar, (phones, end), order = task.grammar, _phone_graph(task.model, text), count()
    written = set(words_of(text))
    queue, seen = [(0.0, next(order), 0, grammar.start(), ())], set()
    while queue and queue[0][0] < most_edits + 1:
        cost, _, node, state, labels = heapq.heappop(queue)
        if (node, state) in seen:
            continue
        seen.add((node, state))
        if node == end and grammar.final(state) > float("-inf"):
            return oasis.Result(**vars(task.interpret(labels)), status="match")
        steps = [(1.0, after, state, labels) for _, after in phones[node]]
        for unit, _, onward, label, *_ in extensions(grammar, state):
            longer = labels if label is None else (*labels, label)
            extra = _UNWRITTEN * (label is not None and label.casefold() not in written)
            steps.append((extra + (unit != 0), node, onward, longer))
            steps += [(extra + (unit != phone), after, onward, longer) for phone, after in phones[node] if unit]
        for added, *step in steps:
            heapq.heappush(queue, (cost + added, next(order), *step))
    return oasis.Result(status="no-match")


def _phone_graph(model: oasis.Model, text: str) -> tuple[dict[int, list[tuple[int, int]]], int]:
    """For each node, the units that leave it and where they lead. And the last node."""
    arcs, nodes, start = defaultdict(list), count(1), 0
    for token in text.split():
        with suppress(LexiconError):
            if variants := [each for each in model.lexicon.pronounce(token) if each]:
                end = next(nodes)
                for variant in variants:
                    path = [start, *(next(nodes) for _ in variant[1:]), end]
                    for phone, before, after in zip(variant, path, path[1:], strict=False):
                        arcs[before].append((model.units.index(phone), after))
                start = end
    return arcs, start
