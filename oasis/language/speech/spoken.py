"""A snapshot of a grammar, as the language model that the search walks."""

from collections.abc import Hashable, Mapping, Sequence
from math import inf, log
from typing import Any

from oasis.errors import LexiconError
from oasis.language import limits
from oasis.language.automaton.stacks import ParseStack, rounded
from oasis.language.automaton.words import WordAutomaton
from oasis.language.graph import reachable
from oasis.language.meaning import Interpreter, Meaning
from oasis.language.rules import ANYTHING, DICTATION, Rule, Word
from oasis.language.speech.outside import OutsideWord, with_outside
from oasis.language.speech.prefix_tree import Entry, TrieNode, Units, WordTrie
from oasis.language.speech.pronouncer import Pronouncer
from oasis.language.speech.wildcards import Filling, Garbage, Place
from oasis.search.language import Extension, ListedLanguageModel

SILENCE = 0
_WILDCARDS = ANYTHING, DICTATION

# A subtree with no more pronunciations than this is interned by its content, so all paths that reach it share it.
_SMALL_TRIE = 32

WeightedNodes = list[tuple[float, TrieNode]]


class _State:
    __slots__ = ("extensions",)

    def __init__(self) -> None:
        self.extensions: list[Extension] | None = None


class _BetweenWords(_State):
    __slots__ = ("final", "stack", "wildcards")

    def __init__(self, stack: ParseStack | None, final: float) -> None:
        super().__init__()
        self.stack = stack
        self.final = final
        self.wildcards: list[tuple[Place, float]] = []  # that may come next, once it is expanded


class _InWord(_State):
    __slots__ = ("nodes", "stack")

    def __init__(self, stack: ParseStack, nodes: WeightedNodes) -> None:
        super().__init__()
        self.stack = stack
        self.nodes = nodes


class _InTail(_State):
    """Inside a word where only one pronunciation remains: a linear tail, as most states of a long list are."""

    __slots__ = ("exit", "label", "units")

    def __init__(self, units: Units, label: str, exit: _State) -> None:
        super().__init__()
        self.units = units
        self.label = label
        self.exit = exit


class SpokenGrammar(ListedLanguageModel):
    """Made by `Grammar.spoken`. Later changes to the grammar do not reach it.

    `guessed` maps each word that the lexicon had to guess to the guess. `left_out` maps each word that cannot be
    pronounced, and whose phrases are therefore never heard, to the place and the cause.
    """

    def __init__(self, rules: Mapping[str, Rule], active: Sequence[str], source: str, pronouncer: Pronouncer) -> None:
        self._rules = dict(rules)
        self._active = tuple(active)
        self._source = source
        self._pronouncer = pronouncer
        self._interpreter = Interpreter(self._rules, self._active, source)
        pronouncer.prepare(rules, active)
        used = reachable(active, lambda name: pronouncer.rule(rules[name]).outline.callees)
        spoken = {name: pronouncer.rule(rules[name]) for name in used}
        faults = [f"{rules[name].place(line)}: {cause}" for name in used for line, cause in spoken[name].faults]
        self.left_out = {
            word: f"{rules[name].place(line)}: {cause}"
            for name in used
            for word, (line, cause) in spoken[name].left_out.items()
        }
        if faults or (self.left_out and not any(rule.pronunciations for rule in spoken.values())):
            raise LexiconError("\n".join([*faults, *self.left_out.values()][: limits.FAULTS]))
        self.guessed: dict[str, tuple[str, ...]] = {}
        self._pronunciations: dict[Word, tuple[Units, ...]] = {}
        for rule in spoken.values():
            self.guessed.update(rule.guessed)
            self._pronunciations.update(rule.pronunciations)
        self._automaton = WordAutomaton({name: rule.outline for name, rule in spoken.items()}, active, source)
        self._by_text: dict[str, list[Word]] | None = None  # made on first use
        self.wildcards = {word for rule in spoken.values() for word in rule.wildcards}
        self._filling: Filling = Garbage(len(pronouncer.units))
        self.intents = {rules[name].name for name in active if rules[name].is_intent}
        called = (reachable([name], lambda name: spoken[name].outline.callees) for name in active if self.wildcards)
        n_free = sum(any(spoken[name].wildcards for name in each) for each in called)
        self.listed_share = 1 - n_free / len(active) if 0 < n_free < len(active) else 1.0  # of the active rules
        self._wider: list[SpokenGrammar] = []  # made on first use
        self._states: dict[Hashable, _State] = {}
        self._targets: dict[tuple[ParseStack, Word], _State] = {}
        # The start has a state of its own, which is not final: the empty sentence is never accepted.
        self._start = _BetweenWords(self._automaton.start, -inf)

    def __reduce__(self) -> tuple[Any, ...]:
        return SpokenGrammar, (self._rules, self._active, self._source, self._pronouncer)

    def filled_with(self, filling: Filling) -> "SpokenGrammar":
        """With something else than any phones in its wildcards. The two share the states that are expanded."""
        other = SpokenGrammar.__new__(SpokenGrammar)
        vars(other).update(vars(self), _filling=filling)
        return other

    def pronounce(self, words: list[str]) -> dict[str, tuple[Units, ...]]:
        return self._pronouncer.pronounce(words)

    def interpret(self, labels: Sequence[str]) -> Meaning:
        """The meaning of the labels on a path from `start` to a final state. What the grammar lacks has no rule."""
        return Meaning(" ".join(labels)) if OutsideWord in map(type, labels) else self._interpreter(labels)

    def has_bounds(self, labels: Sequence[str]) -> bool:
        return self._interpreter.has_bounds(labels)

    def with_outside(self) -> "SpokenGrammar":
        """Also has what lies just outside the bounds of its values. It is for the search, and gives no meanings."""
        if not self._wider:
            self._wider.append(SpokenGrammar(with_outside(self._rules), self._active, self._source, self._pronouncer))
        return self._wider[0].filled_with(self._filling)

    def spelling_of(self, word: str) -> str | None:
        """How the grammar writes a word, if it has it."""
        return next((each.text for each in self._words_like(word)), None)

    def pronunciations_of(self, word: str) -> list[Units]:
        return [units for each in self._words_like(word) for units in self._pronunciations[each]]

    def spoken_forms(self, word: str) -> list[str]:
        """What is said for a word: itself, or what the grammar gives in its place."""
        return [form for each in self._words_like(word) for form in (each.spoken or each.text).split(" | ")]

    def is_between_words(self, state: Any) -> bool:
        return isinstance(state, _BetweenWords)

    def start(self) -> Hashable:
        return self._start

    def final(self, state: Any) -> float:
        return state.final if isinstance(state, _BetweenWords) else -inf

    def listed(self, state: Any) -> Sequence[Extension]:
        if state.extensions is None:
            state.extensions = self._expand(state)
        if isinstance(state, _BetweenWords) and state.wildcards:
            return [*state.extensions, *(each for place in state.wildcards for each in self._filling.entering(*place))]
        return state.extensions

    def _words_like(self, word: str) -> list[Word]:
        if self._by_text is None:
            by_text: dict[str, list[Word]] = {}
            for each in self._pronunciations:
                by_text.setdefault(each.text.casefold(), []).append(each)
            self._by_text = by_text
        return self._by_text.get(word.casefold(), [])

    def _expand(self, state: Any) -> list[Extension]:
        if isinstance(state, _InTail):
            if len(state.units) == 1:
                return [Extension(state.units[0], 0.0, state.exit, state.label or None)]
            return [Extension(state.units[0], 0.0, self._tail(state.units[1:], state.label, state.exit))]
        if isinstance(state, _InWord):
            return self._follow(state.stack, state.nodes)
        pause = Extension(SILENCE, 0.0, state, penalised=False)
        return [pause] if state.stack is None else [pause, *self._begin_word(state, state.stack)]

    def _begin_word(self, state: _BetweenWords, stack: ParseStack) -> list[Extension]:
        words, collections = self._automaton.next(stack)
        state.wildcards = [
            (Place(word.text, self._target(stack, word)), log(words[word][0])) for word in _WILDCARDS if word in words
        ]
        nodes = [
            (weight, self._pronouncer.tree(each, self._pronunciations)) for each, (weight, _) in collections.items()
        ]
        if plain := [(word, weight) for word, (weight, _) in words.items() if word not in _WILDCARDS]:
            tree = WordTrie.of(plain, self._pronunciations)
            nodes.append((tree.weight, tree))
        return self._follow(stack, nodes)

    def _follow(self, stack: ParseStack, nodes: WeightedNodes) -> list[Extension]:
        """Walk several prefix trees as one."""
        children: dict[int, WeightedNodes] = {}
        word_ends: dict[tuple[int, Word], float] = {}
        for weight, node in nodes:
            successors = node.successors()
            for unit, (share, child) in successors.children.items():
                children.setdefault(unit, []).append((weight * share, child))
            for word_end, share in successors.word_ends.items():
                word_ends[word_end] = word_ends.get(word_end, 0.0) + weight * share
        extensions = []
        for unit in sorted(children):
            total = sum([weight for weight, _ in children[unit]])
            state = self._in_word(stack, [(weight / total, child) for weight, child in children[unit]])
            extensions.append(Extension(unit, _log(total), state))
        for (unit, word), weight in sorted(word_ends.items()):
            extensions.append(Extension(unit, _log(weight), self._target(stack, word), word.text or None))
        return extensions

    def _in_word(self, stack: ParseStack, nodes: WeightedNodes) -> _State:
        node = nodes[0][1]
        if len(nodes) > 1 or not isinstance(node, WordTrie) or len(node.entries) > _SMALL_TRIE:
            return _InWord(stack, nodes)  # only one path leads here
        if len(node.entries) == 1:
            units, word, _ = node.entries[0]
            return self._tail(units, word.text, self._target(stack, word))
        entries = sorted([Entry(units, word, rounded(weight / node.weight)) for units, word, weight in node.entries])
        key = tuple([(entry, self._target(stack, entry.word)) for entry in entries])
        return self._states.get(key) or self._states.setdefault(key, _InWord(stack, [(1.0, WordTrie(entries))]))

    def _tail(self, units: Units, label: str, exit: _State) -> _State:
        key = (units, label, exit)
        return self._states.get(key) or self._states.setdefault(key, _InTail(*key))

    def _target(self, stack: ParseStack, word: Word) -> _State:
        target = self._targets.get((stack, word))
        if target is None:
            transition = self._automaton.after(stack, word)
            assert transition is not None, "prefix trees hold only words that may come next"
            _, rest = transition
            final = _log(rest.null_probability) if rest.null_probability else -inf
            state = self._states.setdefault(rest, _BetweenWords(rest, final))
            target = self._targets[stack, word] = state
        return target


def _log(probability: float) -> float:
    """Rounding can lift a probability just above one, and the search may rely on log probabilities of at most zero."""
    return 0.0 if abs(probability - 1) < 1e-11 else log(max(probability, 1e-300))
