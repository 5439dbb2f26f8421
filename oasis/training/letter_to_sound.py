"""Train the English letter-to-sound (grapheme-to-phoneme, G2P) model, a joint-sequence n-gram model.

EM aligns letters with phones. A graphone is a letter with its phones; their n-grams get Kneser-Ney smoothing.

python -m oasis.training.letter_to_sound [--cmudict cmudict.dict] [-o FOLDER]
"""

import argparse
import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from oasis._support.files import bundled
from oasis.errors import OasisError
from oasis.language.pronunciation.dictionary import PackedDictionary, write_packed
from oasis.language.pronunciation.english import DICTIONARY_FILE, GUESSER_FILE, English
from oasis.language.pronunciation.entries import Entries
from oasis.language.pronunciation.guesser import EDGE, STEPS_IN_NAT, GraphoneTrie
from oasis.language.pronunciation.notations import Notations
from oasis.language.pronunciation.reader import from_file
from oasis.language.pronunciation.variants import Pronunciation, Variants

_EM_ITERATIONS = 8
_PHONES_FOR_LETTER = (0, 1, 2)
_INITIAL_PROBABILITIES = (0.1, 1.0, 0.01)  # of a letter standing for that many phones
_MIN_GRAPHONE_COUNT = 5  # rarer ones come from abbreviations and mistakes
_ORDER = 8
_PRUNING_THRESHOLD = 1.0  # nats that an n-gram must save on the training words to be kept
_DISCOUNT_SCALE = 1.1  # new words differ more from the training words than those do from each other

_PLAIN_WORD = re.compile(r"[a-z']+")
_ENDINGS = re.compile(r"(?<=...)(?:'|s|e|ed|er|est|ing|ly|ness|y|i)+$")


def split_words(dictionary: Mapping[str, Variants]) -> tuple[dict[str, Variants], dict[str, Variants]]:
    """Split the dictionary into training words and a held-out twentieth.

    The split is by stem, so that "bake", "baked" and "baker's" land on one side and the test does not reward memory.
    """
    training: dict[str, Variants] = {}
    held_out: dict[str, Variants] = {}
    for word in filter(_PLAIN_WORD.fullmatch, dictionary):
        stem = re.sub(r"(.)\1$", r"\1", _ENDINGS.sub("", word))
        side = held_out if zlib.crc32(stem.encode()) % 20 == 0 else training
        side[word] = dictionary[word]
    return training, held_out


def train(entries: Mapping[str, Variants]) -> GraphoneTrie:
    aligned = align((word, variant) for word, variants in entries.items() for variant in variants)
    counts = Counter(graphone for word in aligned for graphone in word)
    usable = [word for word in aligned if min(map(counts.__getitem__, word)) >= _MIN_GRAPHONE_COUNT]
    return count_ngrams([word[::-1] for word in usable])  # the model reads words from right to left


def align(pairs: Iterable[tuple[str, Pronunciation]]) -> list[list[str]]:
    """Segment each word into graphones by expectation-maximisation (EM). Words with too many phones are dropped."""
    by_shape = defaultdict(list)
    for word, phones in pairs:
        if len(phones) <= max(_PHONES_FOR_LETTER) * len(word):
            by_shape[len(word), len(phones)].append((word, phones))
    letters = sorted({letter for group in by_shape.values() for word, _ in group for letter in word})
    phone_set = sorted({phone for group in by_shape.values() for _, phones in group for phone in phones})
    phone_sequences = [sequence for size in _PHONES_FOR_LETTER for sequence in product(phone_set, repeat=size)]
    lattices = [_Lattices(group, letters, phone_sequences) for group in by_shape.values()]

    probabilities = np.tile([_INITIAL_PROBABILITIES[len(sequence)] for sequence in phone_sequences], len(letters))
    for _ in range(_EM_ITERATIONS):
        counts = np.sum([group.expected_counts(probabilities) for group in lattices], axis=0) + 1e-6
        probabilities = counts / counts.sum()
    names = [" ".join([letter, *sequence]) for letter in letters for sequence in phone_sequences]
    paths = (path for group in lattices for path in group.best_paths(probabilities).tolist())
    return [[names[index] for index in path] for path in paths]


class _Lattices:
    """The alignment lattices of a batch of words that have the same number of letters and of phones."""

    def __init__(
        self, pairs: Sequence[tuple[str, Pronunciation]], letters: list[str], phone_sequences: list[Pronunciation]
    ):
        index_of = {sequence: index for index, sequence in enumerate(phone_sequences)}
        first_word, first_phones = pairs[0]
        self._n_letters, self._n_phones = len(first_word), len(first_phones)
        self._n_words = len(pairs)
        rows = np.array([[letters.index(letter) * len(phone_sequences) for letter in word] for word, _ in pairs]).T
        # For each number of phones, the graphones: shape (n_letters, n_starting_phones, n_words).
        self._graphones = []
        for size in _PHONES_FOR_LETTER:
            starts = range(self._n_phones + 1 - size)
            columns = np.array([[index_of[phones[at : at + size]] for _, phones in pairs] for at in starts], dtype=int)
            self._graphones.append((rows[:, None] + columns.reshape(-1, self._n_words)).astype(np.int32))

    def expected_counts(self, probabilities: np.ndarray) -> np.ndarray:
        """The E-step: each graphone's expected count, by forward-backward."""
        arcs = [probabilities[graphones] for graphones in self._graphones]
        forward = self._forward(arcs, np.add)
        backward = self._forward([arc[::-1, ::-1] for arc in arcs], np.add)[::-1, ::-1]
        counts = np.zeros_like(probabilities)
        for size, arc in enumerate(arcs):
            posteriors = forward[:-1, : arc.shape[1]] * arc * backward[1:, size:] / forward[-1, -1]
            counts += np.bincount(self._graphones[size].ravel(), posteriors.ravel(), len(counts))
        return counts

    def best_paths(self, probabilities: np.ndarray) -> np.ndarray:
        """Viterbi alignment. Returns: graphones, shape (n_words, n_letters)."""
        best = self._forward([probabilities[graphones] for graphones in self._graphones], np.maximum)
        paths = np.zeros((self._n_words, self._n_letters), dtype=int)
        ends = np.full(self._n_words, self._n_phones)
        for letter in reversed(range(self._n_letters)):
            starts = ends.copy()
            to_match = best[letter + 1, ends, np.arange(self._n_words)]
            for size, graphones in reversed(list(enumerate(self._graphones))):
                words = np.flatnonzero(ends >= size)
                start = ends[words] - size
                graphone = graphones[letter, start, words]
                # The tolerance lets the tie in "ll" fall the same way in every word.
                on_path = best[letter, start, words] * probabilities[graphone] >= to_match[words] * (1 - 1e-9)
                paths[words[on_path], letter] = graphone[on_path]
                starts[words[on_path]] = start[on_path]
            ends = starts
        return paths

    def _forward(self, arcs: list[np.ndarray], combine: np.ufunc) -> np.ndarray:
        """The forward algorithm with `np.add`, or Viterbi with `np.maximum`.

        Returns: the probability of each pair of prefixes, shape (n_letters + 1, n_phones + 1, n_words).
        """
        table = np.zeros((self._n_letters + 1, self._n_phones + 1, self._n_words))
        table[0, 0] = 1
        for letter in range(self._n_letters):
            for size, arc in enumerate(arcs):
                reached = table[letter + 1, size:]
                combine(reached, table[letter, : arc.shape[1]] * arc[letter], out=reached)
        return table


@dataclass
class _Ngrams:
    """All n-grams of one order. Every array has shape (n_ngrams,)."""

    prefixes: np.ndarray  # the shorter n-gram without the last graphone
    suffixes: np.ndarray  # the shorter n-gram without the first graphone
    last_graphones: np.ndarray
    occurrences: np.ndarray
    counts: np.ndarray  # Kneser-Ney continuation counts: how many different graphones come before it
    kept: np.ndarray


def count_ngrams(words: Sequence[Sequence[str]]) -> GraphoneTrie:
    """Estimate a pruned, interpolated Kneser-Ney model from words given as graphones."""
    graphones = sorted({EDGE}.union(*words))
    index_of = {graphone: index for index, graphone in enumerate(graphones)}
    levels = _count_by_order([[0, *map(index_of.__getitem__, word), 0] for word in words], len(graphones))
    _prune(levels, len(graphones))
    probabilities, backoffs = _kneser_ney(levels, len(graphones))

    kept = np.concatenate([[True], *(level.kept for level in levels)])
    child_counts = [
        np.bincount(level.prefixes[level.kept], minlength=len(backoff))
        for level, backoff in zip(levels, backoffs, strict=True)
    ]
    n_longest = len(levels[-1].kept)
    return GraphoneTrie(
        graphones=np.array(graphones),
        order=np.array(len(levels)),
        child_counts=np.concatenate([*child_counts, np.zeros(n_longest)])[kept].astype(np.uint16),
        last_graphones=np.concatenate([[0], *(level.last_graphones for level in levels)])[kept].astype(np.uint16),
        costs=_costs(np.concatenate([[1], *probabilities])[kept]),
        backoff_costs=_costs(np.concatenate([*backoffs, np.ones(n_longest)])[kept]),
    )


def _count_by_order(words: list[list[int]], n_graphones: int) -> list[_Ngrams]:
    text = np.concatenate(words)
    positions = np.concatenate([np.arange(len(word)) for word in words])
    ending_at = np.zeros(len(text), dtype=int)  # the n-gram of the last level that ends at each place
    levels: list[_Ngrams] = []
    for length in range(1, _ORDER + 1):
        ends = np.flatnonzero(positions >= length - 1)
        keys, first, ngrams, occurrences = np.unique(
            ending_at[ends - 1] * n_graphones + text[ends], return_index=True, return_inverse=True, return_counts=True
        )
        prefixes, last_graphones = np.divmod(keys, n_graphones)
        suffixes = ending_at[ends[first]]
        if levels:
            shorter = levels[-1]
            predecessors = np.bincount(suffixes, minlength=len(shorter.counts))
            shorter.counts = np.where(predecessors > 0, predecessors, shorter.occurrences)
        levels.append(_Ngrams(prefixes, suffixes, last_graphones, occurrences, occurrences, np.ones(len(keys), bool)))
        ending_at[ends] = ngrams
    return levels


def _kneser_ney(levels: list[_Ngrams], n_graphones: int) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """For each level, the probability of each n-gram and the back-off weight of each history."""
    probabilities, backoffs = [], []
    shorter = np.array([1 / n_graphones])
    for level in levels:
        totals = np.bincount(level.prefixes, level.counts, len(shorter))
        discounted = level.kept * (level.counts - _discounts(level.counts)) / totals[level.prefixes]
        backoffs.append(1 - np.bincount(level.prefixes, discounted, len(shorter)))
        shorter = discounted + backoffs[-1][level.prefixes] * shorter[level.suffixes]
        probabilities.append(shorter)
    return probabilities, backoffs


def _discounts(counts: np.ndarray) -> np.ndarray:
    """The three discounts of Chen and Goodman's modified Kneser-Ney: for counts of one, two, and more."""
    sizes = np.arange(1, 4)
    n = np.bincount(counts, minlength=5)[1:5] + 1  # the counts of counts n1 to n4, each plus one
    discounts = sizes - (sizes + 1) * n[0] / (n[0] + 2 * n[1]) * n[1:] / n[:-1]
    return np.clip(_DISCOUNT_SCALE * discounts, 0.1, 0.98 * sizes)[np.minimum(counts, 3) - 1]


def _prune(levels: list[_Ngrams], n_graphones: int) -> None:
    """Keep the n-grams that predict clearly better than backing off does, and their prefixes."""
    probabilities, backoffs = _kneser_ney(levels, n_graphones)
    for index in reversed(range(1, len(levels))):
        level = levels[index]
        backed_off = backoffs[index][level.prefixes] * probabilities[index - 1][level.suffixes]
        level.kept = level.occurrences * np.log(probabilities[index] / backed_off) >= _PRUNING_THRESHOLD
        if index + 1 < len(levels):
            longer = levels[index + 1]
            level.kept[longer.prefixes[longer.kept]] = True


def _costs(probabilities: np.ndarray) -> np.ndarray:
    """Negative log probabilities, quantised to a byte."""
    return np.round(-STEPS_IN_NAT * np.log(probabilities)).clip(0, 255).astype(np.uint8)


def main() -> None:
    parser = argparse.ArgumentParser(description="Train the English letter-to-sound model.")
    parser.add_argument("--cmudict", type=Path, help="pack this cmudict.dict first, in place of the bundled dictionary")
    parser.add_argument("-o", "--output", type=Path, default=bundled("models") / "english", help="the folder to write")
    arguments = parser.parse_args()
    try:
        dictionary: Mapping[str, Variants]
        if arguments.cmudict:
            dictionary = Notations(English(), Entries({})).read_all(from_file(arguments.cmudict, English()))
            write_packed(arguments.output / DICTIONARY_FILE, dictionary)
        else:
            dictionary = PackedDictionary(bundled("models") / "english" / DICTIONARY_FILE)
        training, _ = split_words(dictionary)
        train(training).save(arguments.output / GUESSER_FILE)
    except OasisError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
