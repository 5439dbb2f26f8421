"""Free text. A judge writes what it hears, and the grammar is searched again with those words in its wildcards.

So the sound chooses among the judge's transcripts, and the sentence that results is judged like any other.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from math import exp

import numpy as np

from oasis.errors import UsageError
from oasis.language.grammar import Grammar
from oasis.language.rules import DICTATION, is_wildcard, unwritten, written_words
from oasis.language.speech.fillers import HESITATIONS, usual_fillers
from oasis.language.speech.prefix_tree import Units
from oasis.language.speech.wildcards import Runs
from oasis.model import Model
from oasis.recognizer.spoken_form import spoken_word
from oasis.recognizer.task import Task
from oasis.recognizer.word_spans import WordSpan, words_in
from oasis.search import Segment, Solution
from oasis.search.records import Filler
from oasis.search.topology import in_units
from oasis.sources.sentences import Judge, ScoredText


@dataclass(frozen=True)
class FreeText:
    transcripts: Sequence[ScoredText]  # best first
    pronunciations: Mapping[str, Sequence[Units]]

    @classmethod
    def of(cls, task: Task, judge: Judge, samples: np.ndarray, solutions: Sequence[Solution]) -> "FreeText | None":
        """The judge goes on from the words before the first wildcard that the search has found, if it found one."""
        assert task.grammar is not None
        best = next((in_units(each, task.model.topology) for each in solutions if has_wildcard(each)), Solution(0, ()))
        before = takewhile(lambda word: not is_wildcard(word.label), words_in(best, fillers=True))
        beginning = [spoken_word(task, best, word) or word.label for word in before]
        if (transcripts := judge.write(samples, beginning)) is None:
            return None
        return cls(transcripts, task.grammar.pronounce([word for each in transcripts for word in each.words]))

    def task(self, task: Task) -> Task:
        hesitations = HESITATIONS.intersection(usual_fillers(task.model.lexicon))
        transcripts = [(each.words, each.scores) for each in self.transcripts]
        return task.filled_with(Runs(transcripts, self.pronunciations, hesitations))

    def has_words_for(self, solution: Solution) -> bool:
        """A transcript's word serves once, so "search for" cannot be stretched into "search for for"."""
        free = [word for label in solution.labels if is_wildcard(label) for word in written_words(label)]
        said = Counter([*free, *map(str.lower, solution.labels)])
        return all(any(each.words.count(word) >= said[word] for each in self.transcripts) for word in free)

    def spelled_out(self, solution: Solution, confidences: Sequence[float]) -> tuple[Solution, list[float]]:
        """With a label and a confidence for each dictated word. What a plain wildcard took is not shown."""
        segments, found = list(solution.segments), list[float]()
        for place, confidence in zip(words_in(solution), confidences, strict=True):
            if unwritten(place.label) == DICTATION.text:
                words = written_words(place.label)
                found += [confidence * exp(score) for score in self._scores(words)]
                for at, word in zip(self._ends(words, place, segments), words, strict=True):
                    segments[at] = segments[at]._replace(label=word)
            else:
                found.append(confidence)
                segments[place.stop - 1] = segments[place.stop - 1]._replace(label=unwritten(place.label))
        return replace(solution, segments=tuple(segments)), found

    def _scores(self, words: list[str]) -> Sequence[float]:
        return next(
            each.scores[at : at + len(words)]
            for each in self.transcripts
            for at in range(len(each.words))
            if each.words[at : at + len(words)] == words
        )

    def _ends(self, words: Sequence[str], place: WordSpan, segments: Sequence[Segment]) -> list[int]:
        """The index of each word's last segment. Units stand as characters, and a pause as NUL."""
        ways = ("|".join(re.escape("".join(map(chr, way))) for way in self.pronunciations[word]) for word in words)
        said = "".join(chr(each.unit) for each in segments[place.first : place.stop])
        found = re.fullmatch("\0*".join(f"({each})" for each in ways), said)
        assert found is not None
        return [place.first + found.end(group) - 1 for group in range(1, len(words) + 1)]


def why_no_free_text(model: Model) -> str | None:
    language, second_pass = model.lexicon.language, model.second_pass
    if model.sentence_fusion.judge or (second_pass and second_pass.decoder_for(language)):
        return None
    lacking = f"a decoder for {language!r}, which the second pass lacks" if second_pass else "a second pass"
    return f'free text needs {lacking}; --rescore whisper-base (rescore="whisper-base") brings one'


def transcriber_of(model: Model) -> Task:
    """It takes any speech as free text, fillers too."""
    if lack := why_no_free_text(model):
        raise UsageError(f"cannot transcribe: {lack}")
    hesitations = [word for word in usual_fillers(model.lexicon) if word in HESITATIONS]
    task = Task.of(model, Grammar.load("builtin:dictation"), fillers=hesitations)
    return replace(task, threshold=model.calibration.threshold)


def has_wildcard(solution: Solution) -> bool:
    return any(map(is_wildcard, solution.labels))


def with_least_free_text(task: Task, solutions: Sequence[Solution]) -> list[Solution]:
    """Where sentences sound the same, the grammar's own words and fillers win over free text, whatever they scored."""
    sounds, shares = list(map(task.phones_of, solutions)), [_free_phones(task, each) for each in solutions]
    least = {sound: share for share, sound in sorted(zip(shares, sounds, strict=True), reverse=True)}
    kept = [
        replace(solution, score=solution.score if share == shares[first] else solutions[first].score)
        for solution, sound, share, first in zip(solutions, sounds, shares, map(sounds.index, sounds), strict=True)
        if share == least[sound]
    ]
    return sorted(kept, key=lambda solution: -solution.score)


def _free_phones(task: Task, solution: Solution) -> int:
    """Those of hesitations count too, or "a" would become "uh"."""
    solution = in_units(solution, task.model.topology)
    words = words_in(solution, fillers=True)
    free = [
        word
        for word in words
        if is_wildcard(word.label) or (isinstance(word.label, Filler) and word.label in HESITATIONS)
    ]
    return sum(len(word.units_in(solution)) for word in free)
