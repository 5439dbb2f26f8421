"""Prints the score at which a wake word's confidence is one half, for oasis/recognizer/live/wake_confidence.py.

    python experiments/wake_threshold.py SPEECH_FOLDER/train/languages.jsonl

At that score, made-up wake words each come by chance once in five hours of this talk.
"""

import sys
from collections import Counter
from math import inf
from unittest.mock import patch

import numpy as np

import oasis
from oasis.corpus import read_corpus
from oasis.features.streaming import RATE
from oasis.recognizer.live.spotting import Spotter

NAMES = "jarvis mycroft juniper marvin rhasspy oasis nabu butler robot kitchen buddy cosmo willow winston pixel".split()
PHRASES = (
    *(f"hey {name}" for name in NAMES),
    *(f"okay {name}" for name in NAMES[::2]),
    *(f"hello {name}" for name in NAMES[1::3]),
    *"alexa cassandra natasha olivia matilda computer sebastian bumblebee grasshopper porcupine samantha".split(),
)
HOURS_TO_A_FALSE_WAKE = 5


def best_scores(recognizer: oasis.Recognizer, samples: np.ndarray) -> dict[str, float]:
    best, score = {}, Spotter._score

    def noting(spotter, place, *pauses):
        best[place.phrase.text] = max(best.get(place.phrase.text, -inf), score(spotter, place, *pauses))
        return -inf  # a refusal, so that a better place nearby is scored too

    with patch.object(Spotter, "_score", noting):
        list(recognizer.stream(samples, RATE))
    return best


def main(manifest: str) -> None:
    recognizer, found, hours = oasis.Recognizer(wake=PHRASES), [], 0.0
    for clip in read_corpus(manifest):
        samples = clip.samples(RATE).clip(-1, 1)
        found += [(score, phrase) for phrase, score in best_scores(recognizer, samples).items()]
        hours += len(samples) / RATE / 3600
    false = sorted(found, reverse=True)[: round(hours * len(PHRASES) / HOURS_TO_A_FALSE_WAKE)]
    print(f"{false[-1][0]:.1f}, which leaves in {hours:.1f} hours: {dict(Counter(phrase for _, phrase in false))}")


if __name__ == "__main__":
    main(sys.argv[1])
