"""Grammars for simulated trials. Some hold what was said, and others miss it in the ways that users' speech does."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from oasis.language import Grammar, one_of, optional, repeat
from oasis.language.pronunciation import Lexicon
from oasis.language.rules import ANYTHING, Node, Series
from oasis.language.speech.fillers import usual_fillers
from oasis.training.data.records import TrainingData

Words = tuple[str, ...]

# The kinds of grammar, each with its share of the trials.
IN_GRAMMAR = {"list": 0.5, "slots": 0.25, "loop": 0.25}
OUT_OF_GRAMMAR = {"other phrase": 0.55, "similar word": 0.15, "half a phrase": 0.15, "pieces of two": 0.15}
NOISE = "noise"
# Calibration takes these too, with some of each of the above.
_ALSO_IN = {"wildcard": 0.12, "filler": 0.06, "template": 0.36}
_ALSO_OUT = {"other slots": 0.04, "other value": 0.19, "a word short": 0.07, "words over": 0.19, "affix": 0.1}
_ALSO_OUT |= {"other wildcard": 0.03, "empty wildcard": 0.02, "other carrier": 0.06}
ALL_IN = {kind: share * (1 - sum(_ALSO_IN.values())) for kind, share in IN_GRAMMAR.items()} | _ALSO_IN
ALL_OUT = {"other phrase": 0.1, "similar word": 0.14, "half a phrase": 0.03, "pieces of two": 0.03} | _ALSO_OUT
ALL_NOISE = {NOISE: 0.72, "other slots": 0.13, "other wildcard": 0.15}
_ANY = ANYTHING.text
SWALLOWED = ("a", "an", "and", "of", "the", "to")


class TrialGrammar(NamedTuple):
    grammar: Grammar
    right: Words  # the labels of the right result; the grammar may lack them
    fillers: Words | None = None


class RandomGrammars:
    """Made of the words and phrases of some transcripts, each with the number of its corpus."""

    def __init__(self, transcripts: Sequence[tuple[int, Words]], lexicon: Lexicon) -> None:
        self._transcripts: defaultdict[int, list[Words]] = defaultdict(list)
        for corpus, words in transcripts:
            self._transcripts[corpus].append(words)
        self._vocabulary = list(Counter(word for _, words in transcripts for word in words))
        self._variants = lexicon.pronounce_all(self._vocabulary)
        self.lexicon = lexicon.with_entries(self._variants)  # which spares it reading and guessing them
        self.fillers = usual_fillers(lexicon)
        self._weak = [word for word in SWALLOWED if lexicon.is_english and word in self._variants]
        letters: defaultdict[str, str] = defaultdict(lambda: chr(0x100 + len(letters)))
        self._sounds = {word: "".join(letters[unit] for unit in ways[0]) for word, ways in self._variants.items()}
        self._by_sound, self._by_stem = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
        for word, sound in self._sounds.items():
            self._by_sound[sound].append(word)
            for stem in (sound[2:], sound[3:], sound[:-2]) if len(sound) > 4 else ():
                self._by_stem[stem].append(word)
        self._neighbours: dict[str, list[str]] = {}

    def trial(self, kind: str, said: Words, corpus: int, rng: np.random.Generator) -> TrialGrammar:
        """kind: a key of ALL_IN, ALL_OUT or ALL_NOISE. If too few words were said, a plainer kind stands in."""
        size = len(said) or int(rng.choice((1, 2, 4)))
        if kind in OUT_OF_GRAMMAR and size > 3 and rng.random() < 0.6:  # in a long command, it is one value that lacks
            kind = "other value"
        if kind in ("wildcard", "other wildcard", "empty wildcard") or (kind == "other carrier" and size > 1):
            return self._with_wildcards(kind, said, corpus, rng)
        if kind == "other slots":
            return TrialGrammar(_of(*self._slots(self.phrase(size, corpus, rng), corpus, rng)), said)
        if kind == "a word short":  # as when five digits are said and six are asked for
            options = one_of(*dict.fromkeys([*said, *self._unlike(said, 5, 15, 1, corpus, rng)]))
            slots = [options] * size if rng.random() < 0.5 else self._slots(said, corpus, rng)
            slots.insert(int(rng.integers(size + 1)), options)
            return TrialGrammar(_of(*slots), said)
        if kind == "affix":  # as when "lock" is listed and "unlock" is said, or the reverse
            at = self.long_word(said, rng)
            other = " ".join([*said[:at], self._relative(said[at], rng), *said[at + 1 :]])
            return TrialGrammar(Grammar.from_phrases([other, *self._unlike(said, 2, 20, size, corpus, rng)]), said)
        if kind not in _ALSO_IN | _ALSO_OUT or size == 1:
            plain = "list" if kind in _ALSO_IN else "other phrase" if kind in _ALSO_OUT else kind
            return TrialGrammar(self.make(plain, said, corpus, rng), said)
        if kind == "template":
            words = self._loosely(said, rng)
            parts, needed = self._template(words, corpus, rng), int(rng.integers(1, 2 * len(words)))
            ending = [optional(*parts[needed:])] if parts[needed:] else []  # which the background may swallow
            return TrialGrammar(_of(*parts[:needed], *ending), words)
        if kind == "other value":  # as when a room is named that the grammar lacks
            at, parts = self.long_word(said, rng), self._template(said, corpus, rng)
            values = self._unlike(said[at : at + 1], 1, 60, 1, corpus, rng)
            if rng.random() < 0.2:  # a loop, as of digits
                looped = dict.fromkeys(
                    [*values, self.neighbour(said[at], rng), *(each for each in said if each != said[at])]
                )
                return TrialGrammar(_of(repeat(one_of(*looped))), said)
            parts[at] = one_of(*values, *[self.neighbour(said[at], rng)] * (not values or rng.random() < 0.3))
            return TrialGrammar(_of(*parts), said)
        if kind == "words over":  # as with "don't", with "nicht", or with a command inside other talk
            count = min(int(rng.geometric(0.6)), size - 1)
            at = int(rng.choice((0, size - count, int(rng.integers(size - count + 1)))))
            return self.without(said, slice(at, at + count), corpus, rng)
        edge, rest = (said[0], said[1:]) if rng.random() < 0.5 else (said[-1], said[:-1])
        return TrialGrammar(self.make("list", rest, corpus, rng), rest, (*self.fillers, edge))

    def _with_wildcards(self, kind: str, said: Words, corpus: int, rng: np.random.Generator) -> TrialGrammar:
        """A few sentences of carrier words and wildcards, and some listed ones."""
        others = [self._carried(self.phrase(int(rng.integers(2, 8)), corpus, rng), rng) for _ in range(rng.integers(6))]
        if kind == "other wildcard":
            others.append(self._carried(self.phrase(int(rng.integers(2, 4)), corpus, rng), rng))
            own: Words = (_ANY,) if not said and rng.random() < 0.5 else ()
            right = said
        elif kind == "empty wildcard":
            at = int(rng.choice((len(said), int(rng.integers(len(said) + 1)))))
            right, own = said, (*said[:at], _ANY, *said[at:])
        else:
            is_bare = kind == "wildcard" and (len(said) == 1 or rng.random() < 0.1)
            right = own = (_ANY,) if is_bare else self._carried(said, rng)
            own = self._missed(right, rng) if kind == "other carrier" else own
        others = [each for each in others if not _covers(each, said)]
        listed = self._unlike(said, 1, 10, len(said) or 2, corpus, rng) if rng.random() < 0.5 else []
        sentences = dict.fromkeys(
            [" ".join(own), *map(" ".join, others), *listed, " ".join(self.phrase(3, corpus, rng))]
        )
        return TrialGrammar(Grammar.from_phrases(each for each in sentences if each != " ".join(said)), right)

    def _carried(self, words: Words, rng: np.random.Generator) -> Words:
        """With a wildcard for some of the words: most often the last, and at times in two places."""
        count = int(rng.integers(max(len(words) - 6, 1), len(words)))
        room = len(words) - count
        at = int(rng.choice((room, room, 0, *rng.integers(room + 1, size=2))))
        inside = (_ANY, words[at + count // 2], _ANY) if count > 2 and rng.random() < 0.2 else (_ANY,)
        return (*words[:at], *inside, *words[at + count :])

    def _missed(self, words: Words, rng: np.random.Generator) -> Words:
        """With one carrier word changed, or left out where no wildcard could take it."""
        carriers = [at for at, word in enumerate(words) if word != _ANY]
        apart = [at for at in carriers if _ANY not in words[max(at - 1, 0) : at + 2]]
        if apart and rng.random() < 0.5:
            at = apart[rng.choice((0, int(rng.integers(len(apart)))))]
            return words[:at] + words[at + 1 :]
        at = carriers[self.long_word(tuple(words[at] for at in carriers), rng)]
        any_word = self._vocabulary[rng.integers(len(self._vocabulary))]
        other = rng.choice(
            [self.neighbour(words[at], rng), self._relative(words[at], rng), any_word], p=(0.3, 0.2, 0.5)
        )
        return (*words[:at], str(other), *words[at + 1 :])

    def without(self, said: Words, words: slice, corpus: int, rng: np.random.Generator) -> TrialGrammar:
        rest = said[: words.start] + said[words.stop :]
        is_list = rng.random() < 0.5
        return TrialGrammar(
            self.make("list", rest, corpus, rng) if is_list else _of(*self._template(rest, corpus, rng)), said
        )

    def make(self, kind: str, said: Words, corpus: int, rng: np.random.Generator) -> Grammar:
        """kind: a key of IN_GRAMMAR or OUT_OF_GRAMMAR, or NOISE."""
        size = len(said) or int(rng.choice((1, 1, 2, 4)))
        if kind == "loop" or (kind == NOISE and rng.random() < 0.3):
            return _of(repeat(one_of(*dict.fromkeys([*said, *self._unlike(said, 10, 100, 1, corpus, rng)]))))
        if kind == "slots":
            return _of(*self._slots(said, corpus, rng))
        phrases = self._unlike(said, 2, 20 + 60 // size, size, corpus, rng)
        cut, extra = int(rng.integers(1, max(size, 2))), self.phrase(max(size // 2, 1), corpus, rng)
        if kind == "list":
            phrases += [" ".join(said), *([self._similar(said, rng)] if rng.random() < 0.3 else [])]
        elif kind == "similar word":
            phrases.append(self._similar(said, rng))
        elif kind == "half a phrase":
            rest = self.phrase(size, corpus, rng)
            phrases.append(" ".join(said + rest if rng.random() < 0.7 else rest + said))
        elif kind == "pieces of two":
            phrases += [" ".join(said[:cut] + extra), " ".join(self.phrase(cut, corpus, rng) + said[cut:])]
        if kind != "list":
            phrases = [phrase for phrase in phrases if phrase != " ".join(said)]
        return Grammar.from_phrases(phrases)

    def _slots(self, words: Words, corpus: int, rng: np.random.Generator) -> list[Node]:
        return [one_of(word, *self._unlike((word,), 1, 15, 1, corpus, rng)) for word in words]

    def _template(self, words: Words, corpus: int, rng: np.random.Generator) -> list[Node]:
        """As people write grammars: with optional words, and with choices of which some sound alike."""
        parts: list[Node] = []
        for word in words:
            choices = [word, *(self._unlike((word,), 1, 8, 1, corpus, rng) if rng.random() < 0.3 else ())]
            choices += [self.neighbour(word, rng)] if rng.random() < 0.15 else []
            extra = (
                [optional(" ".join(self.phrase(int(rng.integers(1, 3)), corpus, rng)))] if rng.random() < 0.2 else []
            )
            parts.append(Series((one_of(*dict.fromkeys(choices)), *extra)))
        return parts

    def _loosely(self, said: Words, rng: np.random.Generator) -> Words:
        """Speakers drop and add weak words, and still mean the grammar's sentence."""
        if not self._weak or len(said) < 3 or rng.random() < 0.75:
            return said
        at = int(rng.integers(1, len(said)))
        if said[at] in self._weak:
            return said[:at] + said[at + 1 :]
        return (*said[:at], self._weak[rng.integers(len(self._weak))], *said[at:])

    def phrase(self, size: int, corpus: int, rng: np.random.Generator) -> Words:
        """Words that were said in a row, or else any."""
        if rng.random() < 0.3:
            return tuple(self._vocabulary[at] for at in rng.integers(len(self._vocabulary), size=size))
        phrase: Words = ()
        while len(phrase) < size:
            words = self._transcripts[corpus][rng.integers(len(self._transcripts[corpus]))]
            phrase += words[rng.integers(len(words)) :]
        return phrase[:size]

    def _unlike(
        self, said: Words, least: int, most: int, size: int, corpus: int, rng: np.random.Generator
    ) -> list[str]:
        """Phrases of about `size` words. No recogniser can tell homophones apart, so those are left out."""
        count = round(least * (most / least) ** rng.random())
        lengths = np.maximum(size + rng.choice((-1, 0, 1), count, p=(0.1, 0.8, 0.1) if size > 1 else (0, 1, 0)), 1)
        taken = {ways for word in said for ways in self._variants[word]}
        phrases = dict.fromkeys(self.phrase(length, corpus, rng) for length in lengths.tolist())
        return [" ".join(words) for words in phrases if len(words) > 1 or taken.isdisjoint(self._variants[words[0]])]

    def _similar(self, said: Words, rng: np.random.Generator) -> str:
        """The phrase with one of its longer words changed for one of the nearest in sound."""
        at = self.long_word(said, rng)
        return " ".join([*said[:at], self.neighbour(said[at], rng), *said[at + 1 :]])

    def long_word(self, said: Words, rng: np.random.Generator) -> int:
        return max(rng.integers(len(said), size=2).tolist(), key=lambda at: len(self._sounds[said[at]]))

    def _relative(self, word: str, rng: np.random.Generator) -> str:
        """One with a few sounds more or fewer at one end. A small vocabulary has few, so some are made up."""
        sound = self._sounds[word]
        shorter = [cut for count in (2, 3) for cut in (sound[count:], sound[:-count]) if len(cut) > 2]
        found = [other for cut in shorter for other in self._by_sound[cut]] * 3 + self._by_stem[sound]
        if word.isalpha() and len(word) > 5 and (not found or rng.random() < 0.3):
            return word[rng.integers(1, 4) :]
        return found[rng.integers(len(found))] if found else self.neighbour(word, rng)

    def neighbour(self, word: str, rng: np.random.Generator) -> str:
        if word not in self._neighbours:
            nearest = process.extract(self._sounds[word], self._sounds, scorer=Levenshtein.distance, limit=12)
            sounds = set(self._variants[word])
            self._neighbours[word] = [other for _, _, other in nearest if sounds.isdisjoint(self._variants[other])][:6]
        others = self._neighbours[word]
        return others[rng.integers(len(others))] if others else word


def random_grammars(data: TrainingData, language: str | None = None) -> RandomGrammars:
    """language: that of some of the foreign clips."""
    if language is None:
        return RandomGrammars([(each.corpus, each.words) for each in (*data.training, *data.held_out)], data.lexicon)
    spoken = [each for each in (*data.foreign, *data.held_out_foreign) if data.clips[each.clip].language == language]
    return RandomGrammars([(each.corpus, each.words) for each in spoken], data.lexicon.in_language(language))


def draw_kind(shares: dict[str, float], rng: np.random.Generator) -> str:
    return str(rng.choice(list(shares), p=list(shares.values())))


def _covers(sentence: Words, said: Words) -> bool:
    pattern = " ".join(".+" if word == _ANY else re.escape(word) for word in sentence)
    return bool(re.fullmatch(pattern, " ".join(said)))


def _of(*parts: object) -> Grammar:
    grammar = Grammar()
    grammar.add_rule("trial", *parts)  # type: ignore[arg-type]
    return grammar
