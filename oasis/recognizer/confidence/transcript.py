"""What a judge adds to the evidence. Where it would write other words, those compete for the place too."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate, islice, pairwise, product
from math import asinh, log, log1p

import numpy as np
from rapidfuzz.distance import Levenshtein

from oasis.errors import LexiconError
from oasis.language.speech.prefix_tree import Units
from oasis.model import Model
from oasis.recognizer.confidence.candidates import Candidate
from oasis.recognizer.confidence.competitors import WIDEST_LEAD, ConfusionNetwork, in_a_row, listed
from oasis.search.compiled.competitors import LONGEST
from oasis.sources.classifiers.confidence import Evidence
from oasis.sources.sentences import ScoredText, Transcripts
from oasis.whisper.tokens import letters_of

_MOST_WAYS = 8  # to say the words that compete


def with_transcripts(
    evidence: Evidence,
    model: Model,
    best: Candidate,
    spoken: Sequence[str],
    transcripts: Transcripts,
    network: ConfusionNetwork,
) -> Evidence:
    """spoken: what was said at each of the candidate's places."""
    places, (ours, theirs, no_speech, knowledge) = [list(map(letters_of, each.split())) for each in spoken], transcripts
    words = [dict(word) for word in evidence.words]
    scores, disputed = np.zeros(len(words)), 0
    for own, written in _aligned(places, ours):
        scores[own] = sum(ours.scores[written]) / len(scores[own])
    for own, written in _aligned(places, theirs):
        said, heard = [word for place in places[own] for word in place], theirs.words[written]
        distance, lead = 0, WIDEST_LEAD
        if said != list(map(letters_of, heard)):
            units, ways = network.units_of(best.words[own]), _pronounced(model, heard)
            distance = min((Levenshtein.distance(_phones(units), _phones(way)) for way in ways), default=len(units))
            can_compete = ways and max(map(len, [units, *ways])) <= LONGEST
            if distance:
                lead = network.leads(best.words[own], [listed(*ways)])[0] if can_compete else 0.0
            disputed += bool(distance) * len(words[own])
        for word, score in zip(words[own], scores[own], strict=True):
            word |= {
                "text_score": asinh(score),
                "text_lead": asinh(scores[own].sum() - sum(theirs.scores[written])),
                "free_text_score": asinh(sum(theirs.scores[written])),
                "disputed_words": log(len(words[own])),
                "free_text_lead": asinh(lead / 2),
                "phones_apart": log1p(distance),
                "words_apart": max(min(len(heard) - len(said), 2), -2),
            }
    sentence = {
        "text_lead": asinh(ours.total - theirs.total),
        "text_rate": asinh(ours.total / (len(ours.words) + 1)),
        "free_text_rate": asinh(theirs.total / (len(theirs.words) + 1)),
        "ending": asinh(ours.ending),
        "no_speech": asinh(no_speech),
        "disputed_share": disputed / len(words),
        "knowledge": knowledge,
    }
    return Evidence({**evidence.sentence, **sentence}, words)


def _aligned(places: Sequence[Sequence[str]], text: ScoredText) -> list[tuple[slice, slice]]:
    """Runs of places, each with the text's words that stand there. An added word goes with the place that follows."""
    edits = Levenshtein.opcodes([word for place in places for word in place], list(map(letters_of, text.words)))
    same = {ours + at: theirs + at for ours, theirs, size in edits.as_matching_blocks() for at in range(size)}
    cuts = [(0, 0)]
    for place, start in enumerate(accumulate(map(len, places[:-1])), 1):
        if not start or start - 1 in same or start in same:
            cuts.append((place, same[start - 1] + 1 if start - 1 in same else same[start] if start else 0))
    return [(slice(a, c), slice(b, d)) for (a, b), (c, d) in pairwise([*cuts, (len(places), len(text.words))])]


def _pronounced(model: Model, words: Sequence[str]) -> list[Units]:
    """There are no ways if some word cannot be said in the model's units."""
    with suppress(LexiconError, ValueError):
        variants = model.lexicon.pronounce_all(words)
        ways = islice(product(*(variants[word] for word in words if variants[word])), _MOST_WAYS)
        return [in_a_row(map(model.units.index, word) for word in way) for way in ways]
    return []


def _phones(units: Units) -> list[int]:
    return [unit for unit in units if unit]
