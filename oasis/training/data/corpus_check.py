"""Says what is wrong with a corpus before any time is spent on training."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress

from oasis.corpus import Clip
from oasis.errors import CorpusError, LexiconError
from oasis.language.pronunciation import Lexicon

_log = logging.getLogger(__name__)
_MOST_LISTED = 50
_WORDS_TRIED = 200
_FEW_EXAMPLES = 20
_ADVICE = "For another language use --units letters, or a --lexicon with every word"


def check_words(clips: Sequence[Clip], lexicon: Lexicon) -> None:
    """Catches the wrong lexicon from the commonest words, without reading any audio."""
    counts = Counter(word for clip in clips for word in (clip.text or "").split())
    common, faults = [word for word, _ in counts.most_common(_WORDS_TRIED)], {}
    with suppress(LexiconError):  # guessing is quicker in bulk
        lexicon.pronounce_all(common)
    for word in common:
        try:
            lexicon.pronounce(word)
        except LexiconError as error:
            faults[word] = error
    total = sum(counts[word] for word in common)
    if 2 * sum(counts[word] for word in faults) > total:
        word, fault = next(iter(faults.items()))
        clip = next(clip for clip in clips if word in (clip.text or "").split())
        raise CorpusError(f"{_place(clip)}: {fault}\nMost of the corpus cannot be pronounced. {_ADVICE}")
    if 3 * sum(counts[word] for word in common if word not in faults and lexicon.is_guessed(word)) > total:
        _log.warning("Many words are not in the English dictionary, so their sounds are guessed. %s", _ADVICE)


def report(clips: Sequence[Clip], causes: Mapping[int, str], outcome: str) -> None:
    for index, cause in sorted(causes.items())[:_MOST_LISTED]:
        _log.warning("%s: %s: %s", _place(clips[index]), outcome, cause)
    if len(causes) > _MOST_LISTED:
        _log.warning("The same goes for %d more clips", len(causes) - _MOST_LISTED)


def report_rare_units(counts: Mapping[str, int]) -> None:
    for unit, count in sorted(counts.items()):
        if count < _FEW_EXAMPLES:
            _log.warning("the unit %r has only %d examples; it needs about %d", unit, count, _FEW_EXAMPLES)


def _place(clip: Clip) -> str:
    return clip.place or str(clip.audio)
