"""Finds the most probable derivation of a sentence: Earley's algorithm, run on the rule tree itself."""

from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush
from math import inf, log
from typing import Any, Literal, NamedTuple
from weakref import WeakKeyDictionary

from oasis.errors import GrammarError
from oasis.language import limits
from oasis.language.meaning.sentences import Scan, Sentence, is_symbol, keys_of
from oasis.language.rules import (
    Annotation,
    Choice,
    Defaults,
    Forms,
    Node,
    Phrase,
    Property,
    Reference,
    Repeat,
    Rule,
    Series,
    Tag,
    Wildcard,
    children,
)

# Of equally probable derivations, the one with earlier options and longer repeats wins.
_TIE_BREAK = 1e-9
_DEEPEST = 60  # levels that a look-ahead follows

_Start = Literal["maybe", "empty", "never"]  # whether a node may start with some word, or else may be empty


class Parse(NamedTuple):
    node: Node
    backpointers: Any  # the parses of the children, last first, as nested pairs (parse, backpointers)
    words: tuple[str, ...] = ()  # of a leaf


class _EarleyItem(NamedTuple):
    node: Node
    dot: int  # how many children are matched
    origin: int  # the position where the node's match starts
    cost: float  # minus the log probability
    backpointers: Any


class _FirstIndex:
    """A choice's options by their FIRST sets, so that a long list costs no more than a short one."""

    def __init__(self, choice: Choice) -> None:
        self.total = sum(choice.weights)
        self.by_key: dict[str, list[int]] = {}
        self.others: list[int] = []  # options that are nullable, or whose FIRST set is unknown
        for number, node in enumerate(choice.options):
            keys: set[str] = set()
            if _gather_first_keys(node, keys) == "word":
                for key in keys:
                    self.by_key.setdefault(key, []).append(number)
            else:
                self.others.append(number)


def _gather_first_keys(node: Node, keys: set[str]) -> Literal["word", "nullable", "unknown"]:
    """Add the keys of a node's FIRST set, and say whether the node must start with one of those words."""
    if isinstance(node, Phrase):
        keys |= keys_of(node.words[0])
        return "unknown" if is_symbol(node.words[0]) else "word"
    if isinstance(node, Choice):
        starts = {_gather_first_keys(option, keys) for option in node.options}
        if "unknown" in starts:
            return "unknown"
        return "nullable" if "nullable" in starts else "word"
    if not isinstance(node, Series | Repeat | Annotation | Tag):
        return "unknown"
    for child in children(node):
        start = _gather_first_keys(child, keys)
        if start == "unknown":
            return "unknown"
        if start == "word":
            return "nullable" if isinstance(node, Repeat) and node.least == 0 else "word"
    return "nullable"


_indexes: WeakKeyDictionary[Choice, _FirstIndex] = WeakKeyDictionary()


def _index_of(node: Choice) -> _FirstIndex:
    return _indexes.get(node) or _indexes.setdefault(node, _FirstIndex(node))


class LookAhead:
    """The options of a choice that may start with a word. It sees through references, so it serves one set of rules."""

    def __init__(self, rules: Mapping[str, Rule]) -> None:
        self._rules = rules
        self._found: dict[tuple[Choice, str], list[int]] = {}
        self._starts: dict[tuple[str, str], _Start] = {}  # of rules

    @property
    def size(self) -> int:
        return len(self._found)

    def options(self, node: Choice, key: str, depth: int = 0) -> list[int]:
        """With those that may be empty. At the end of the sentence, the key is empty too."""
        if (found := self._found.get((node, key))) is None:
            index = _index_of(node)
            others = [number for number in index.others if self._start(node.options[number], key, depth) != "never"]
            found = self._found[node, key] = others + index.by_key.get(key, [])
        return found

    def _start(self, node: Node, key: str, depth: int) -> _Start:
        if depth > _DEEPEST:  # which ends left recursion too
            return "maybe"
        if isinstance(node, Phrase):
            return "maybe" if is_symbol(node.words[0]) or key in keys_of(node.words[0]) else "never"
        if isinstance(node, Reference):
            if (node.target, key) not in self._starts:
                self._starts[node.target, key] = self._start(self._rules[node.target].body, key, depth + 1)
            return self._starts[node.target, key]
        if isinstance(node, Choice):
            starts = {
                self._start(node.options[number], key, depth + 1) for number in self.options(node, key, depth + 1)
            }
            return "maybe" if "maybe" in starts else "empty" if starts else "never"
        if not isinstance(node, Series | Repeat | Annotation | Tag):
            return "maybe"
        for child in children(node):
            if (start := self._start(child, key, depth + 1)) != "empty":
                return "empty" if start == "never" and isinstance(node, Repeat) and node.least == 0 else start
        return "empty"


class Parser:
    """The Earley chart of one sentence. At the position `exhaustive_at`, every option is predicted: no look-ahead."""

    def __init__(
        self,
        rules: Mapping[str, Rule],
        sentence: Sentence,
        source: str,
        exhaustive_at: int = -1,
        look_ahead: LookAhead | None = None,
    ) -> None:
        self._rules, self._look_ahead = rules, look_ahead
        self._sentence = sentence
        self._source = source
        self._exhaustive_at = exhaustive_at
        self._agenda: list[tuple[int, int, float, int, _EarleyItem]] = []
        self._best: dict[tuple[Node, int, int, int], float] = {}
        self._waiting: dict[tuple[Node, int], dict[tuple[Node, int, int], _EarleyItem]] = {}
        self._completed: dict[tuple[Node, int, int], tuple[float, Parse]] = {}
        self._steps = 0
        self.cost = inf  # of the parse that it has found

    def parse(self, active: Sequence[str]) -> Parse | None:
        """The parse of a reference to one of the active rules."""
        root = Choice(tuple(map(Reference, active)), (1.0,) * len(active))
        self._add(_EarleyItem(root, 0, 0, 0.0, None), 0)
        while self._agenda:
            position, _, cost, _, item = heappop(self._agenda)
            if cost == self._best[item.node, item.dot, item.origin, position]:
                self._process(item, position)
        whole = self._completed.get((root, 0, len(self._sentence.keys)))
        if whole is None:
            return None
        self.cost, parse = whole
        return parse.backpointers[0]

    def _add(self, item: _EarleyItem, position: int) -> None:
        self._steps += 1
        if self._steps > limits.STEPS:
            raise GrammarError(f"{self._source}:1: matching this sentence takes over {limits.STEPS:,} steps")
        key = (item.node, item.dot, item.origin, position)
        if item.cost < self._best.get(key, inf):
            self._best[key] = item.cost
            # Short spans first, so that an item is seldom improved after it was used.
            heappush(self._agenda, (position, -item.origin, item.cost, self._steps, item))

    def _process(self, item: _EarleyItem, position: int) -> None:
        node, dot = item.node, item.dot
        if isinstance(node, Series):
            if dot < len(node.items):
                self._predict(node.items[dot], item, dot + 1, 0.0, position)
            else:
                self._complete(item, 0.0, position)
        elif isinstance(node, Repeat):
            self._process_repeat(node, item, position)
        elif dot:
            self._complete(item, node.handicap if isinstance(node, Property | Defaults) else 0.0, position)
        elif isinstance(node, Choice):
            index = _index_of(node)
            for number in self._candidates(node, index, position):
                cost = log(index.total / node.weights[number]) + _TIE_BREAK * number / len(node.options)
                self._predict(node.options[number], item, 1, cost, position)
        elif isinstance(node, Reference):
            self._predict(self._rules[node.target].body, item, 1, 0.0, position)
        elif isinstance(node, Annotation):
            self._predict(node.item, item, 1, 0.0, position)

    def _process_repeat(self, node: Repeat, item: _EarleyItem, position: int) -> None:
        count = item.dot
        if count < node.least:
            self._predict(node.item, item, count + 1, 0.0, position)
        elif count == node.most:
            self._complete(item, 0.0, position)
        else:
            tie_break = _TIE_BREAK if position == item.origin else 0.0
            self._complete(item, -log(1 - node.probability) + tie_break, position)
            dot = count if node.most is None else count + 1  # an unbounded repeat need not count further
            self._predict(node.item, item, dot, -log(node.probability), position)

    def _candidates(self, node: Choice, index: _FirstIndex, position: int) -> Iterable[int]:
        if position == self._exhaustive_at:
            return range(len(node.options))
        key = self._sentence.keys[position] if position < len(self._sentence.keys) else ""
        return self._look_ahead.options(node, key) if self._look_ahead else index.others + index.by_key.get(key, [])

    def _predict(self, child: Node, item: _EarleyItem, dot: int, cost: float, position: int) -> None:
        """Predict `child` here, or scan it if it is a leaf. Wherever it completes, `item` advances to `dot`."""
        parent = _EarleyItem(item.node, dot, item.origin, item.cost + cost, item.backpointers)
        if isinstance(child, Phrase | Wildcard | Forms | Tag):
            for end, leaf_cost, words in self._scan(child, position):
                self._advance(parent, leaf_cost, Parse(child, None, words), end)
            return
        waiting = self._waiting.setdefault((child, position), {})
        if not waiting:
            self._add(_EarleyItem(child, 0, position, 0.0, None), position)
        key = (item.node, dot, item.origin)
        known = waiting.get(key)
        if known is None or parent.cost < known.cost:
            waiting[key] = parent
            if nulled := self._completed.get((child, position, position)):
                self._advance(parent, *nulled, position)

    def _scan(self, leaf: Node, position: int) -> Iterable[Scan]:
        if isinstance(leaf, Phrase):
            return self._sentence.phrase(leaf, position)
        if isinstance(leaf, Wildcard):
            return self._sentence.wildcard(leaf, position)
        if isinstance(leaf, Forms):
            return self._sentence.form(leaf, position)
        return [(position, 0.0, ())]  # a tag matches epsilon

    def _complete(self, item: _EarleyItem, cost: float, position: int) -> None:
        key = (item.node, item.origin, position)
        cost += item.cost
        if key not in self._completed or cost < self._completed[key][0]:
            parse = Parse(item.node, item.backpointers)
            self._completed[key] = cost, parse
            for parent in self._waiting.get((item.node, item.origin), {}).values():
                self._advance(parent, cost, parse, position)

    def _advance(self, parent: _EarleyItem, cost: float, child: Parse, position: int) -> None:
        backpointers = (child, parent.backpointers)
        self._add(_EarleyItem(parent.node, parent.dot, parent.origin, parent.cost + cost, backpointers), position)
