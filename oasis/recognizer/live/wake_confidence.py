"""How sure a wake word is.

Talk often holds a short phrase's sounds by chance, but fast and run together with others. So the confidence also
rises for a phrase that is not hurried, that stands between pauses, or that a command follows at once.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import exp, log

from oasis.results import Result

# In seconds.
_UNHURRIED = 0.1  # for each phone
_DRAWN_OUT = 0.16  # a longer phone does not make up for hurried ones
_SAME_BREATH = 0.4  # the longest pause before a command that speaks for the phrase
# In nats.
_FOR_HASTE, _FOR_A_PAUSE_BEFORE, _FOR_A_PAUSE_AFTER = 12.0, 4.8, 3.2
_FOR_A_COMMAND = 8.0
_EVEN_ODDS = 16.7  # from experiments/wake_threshold.py
_SPREAD = 2.0


def score_of(log_ratio: float, seconds_of_phones: Sequence[float], before: float, after: float) -> float:
    """before, after: the share of pause on each side."""
    haste = log(_UNHURRIED * len(seconds_of_phones) / sum(min(each, _DRAWN_OUT) for each in seconds_of_phones))
    return log_ratio - _FOR_HASTE * haste + _FOR_A_PAUSE_BEFORE * before + _FOR_A_PAUSE_AFTER * after


def confidence_of(score: float) -> float:
    return 1 / (1 + exp(min((_EVEN_ODDS - score) / _SPREAD, 50)))


def raised(confidence: float, of_command: float) -> float:
    weighted = confidence * exp(_FOR_A_COMMAND * of_command / _SPREAD)
    return weighted / (weighted + 1 - confidence)


def with_command(wake: Result, command: Result) -> Result:
    """A doubtful wake word, given the result of what followed it."""
    follows = bool(command) and bool(command.words) and command.words[0].start - wake.words[-1].end <= _SAME_BREATH
    confidence = round(raised(wake.confidence, command.confidence if follows else 0.0), 4)
    return replace(wake, confidence=confidence, words=[replace(word, confidence=confidence) for word in wake.words])
