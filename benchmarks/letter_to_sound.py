"""Measure the bundled letter-to-sound model on the words held out from its training, and the lexicon's speed.

python benchmarks/letter_to_sound.py
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

from oasis._support.files import bundled
from oasis.evaluation.error_rates import edit_distance
from oasis.language.pronunciation import Lexicon, Variants
from oasis.language.pronunciation.dictionary import PackedDictionary
from oasis.language.pronunciation.english import DICTIONARY_FILE, GUESSER_FILE
from oasis.language.pronunciation.guesser import GraphoneTrie, Guesser
from oasis.training.letter_to_sound import split_words

ENGLISH = bundled("models") / "english"

FRESH_START = """
import sys, time, numpy
start = time.process_time()
from oasis.language.pronunciation import Lexicon
Lexicon.english().pronounce_all(sys.argv[1:])
print(time.process_time() - start)
"""


def report_errors(truth: dict[str, Variants], guesses: dict[str, Variants]) -> None:
    """The first guess is compared with the nearest of the dictionary's variants."""
    nearest = [
        min((edit_distance(next(iter(guesses[word]), ()), phones), len(phones)) for phones in variants)
        for word, variants in truth.items()
    ]
    all_wrong = sum(set(guesses[word]).isdisjoint(variants) for word, variants in truth.items())
    print(f"words held out: {len(truth)}")
    print(f"phone error: {sum(errors for errors, _ in nearest) / sum(length for _, length in nearest):.2%}")
    print(f"first guess wrong: {sum(errors > 0 for errors, _ in nearest) / len(truth):.1%}")
    print(f"every offered guess wrong: {all_wrong / len(truth):.1%}")


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def fresh_start_seconds(words: list[str]) -> float:
    command = [sys.executable, "-c", FRESH_START, *words]
    with tempfile.TemporaryDirectory() as cache:  # an installed package has its byte code ready
        environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        return min(float(subprocess.check_output(command, env=environment)) for _ in range(4))


def main() -> None:
    training, held_out = split_words(PackedDictionary(ENGLISH / DICTIONARY_FILE))
    guesser = Guesser(GraphoneTrie.load(ENGLISH / GUESSER_FILE))
    report_errors(held_out, guesser.guess_all(held_out))
    print(f"guessing in bulk: {1000 * seconds(lambda: guesser.guess_all(held_out)) / len(held_out):.2f} ms a word")

    known = random.Random(0).sample(sorted(training), 100_000)
    names = [word.title() for word in known[:5000]] + [word.title() + "ova" for word in known[5000:10_000]]
    print(f"import and 100 words: {1000 * fresh_start_seconds(known[:100]):.0f} ms")
    print(f"the same with one guess: {1000 * fresh_start_seconds([*known[:100], 'zigbee']):.0f} ms")
    print(f"import and 10,000 names, half unknown: {fresh_start_seconds(names):.2f} s")
    print(f"100,000 words: {seconds(lambda: Lexicon.english().pronounce_all(known)):.2f} s")


if __name__ == "__main__":
    main()
