"""The search's best sentences, with what each means and how it sounds."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from oasis.language.meaning import Meaning
from oasis.language.rules import DICTATION, is_wildcard, unwritten
from oasis.recognizer.task import Task
from oasis.recognizer.word_spans import WordSpan, words_in
from oasis.search import Solution
from oasis.search.records import Filler
from oasis.search.topology import in_units

_ARTICLES = frozenset({"a", "an", "the"})


class Candidate(NamedTuple):
    solution: Solution  # in the model's units
    words: list[WordSpan]  # with the fillers
    meaning: Meaning
    gist: Meaning  # without its free text, which has confidences of its own
    text: list[str]  # these two leave out that, and what speakers swallow
    sound: tuple[int, ...]
    is_intent: bool
    is_outside: bool = False  # of the grammar, so that it only competes

    @classmethod
    def of(cls, task: Task, solution: Solution) -> "Candidate":
        solution = in_units(solution, task.model.topology)
        words, meaning = words_in(solution, fillers=True), task.interpret(solution.labels)
        # A grammar that has a "b" spells, and its "a" is no article.
        has_articles = task.grammar and task.model.lexicon.is_english and not task.grammar.spelling_of("b")
        swallowed = _ARTICLES if has_articles else frozenset()
        heard = [word for word in words if not isinstance(word.label, Filler) and word.label.lower() not in swallowed]
        sound = tuple(unit for word in heard for unit in ([-1] if is_wildcard(word.label) else word.units_in(solution)))
        gist = task.interpret(list(map(unwritten, solution.labels))) if task.has_wildcard else meaning
        text = [word for word in gist.text.split() if word.lower() not in swallowed]
        is_intent = bool(task.grammar and meaning.rule in task.grammar.intents)
        is_unwritten = DICTATION.text in solution.labels
        is_outside = is_unwritten or (task.grammar is not None and meaning.rule is None)
        return cls(solution, words, meaning, gist, text, sound, is_intent, is_outside)

    def means(self, other: "Candidate") -> bool:
        """A program acts on an intent by its rule and slots. Of any other rule it may read the words too."""
        ours, theirs = self.gist, other.gist
        if (ours.rule, ours.slots, ours.tags) != (theirs.rule, theirs.slots, theirs.tags):
            return False
        return (
            self.is_intent or self.text == other.text or (self.sound == other.sound and bool(ours.slots or ours.tags))
        )

    def places_at(self, words: Sequence[WordSpan]) -> list[int]:
        """For each of another's words, the index of its own word that is nearest to that one's middle."""
        borders = [one.end + after.start for one, after in pairwise(self.words)]
        return [bisect_left(borders, word.start + word.end) for word in words]

    def labels_at(self, words: Sequence[WordSpan]) -> list[str]:
        return [self.words[at].label for at in self.places_at(words)]
