"""Finds how well a second pass's decoder knows each language."""

from collections import defaultdict

import numpy as np

from oasis._support.progress import progress
from oasis.features.streaming import RATE
from oasis.training.data.records import TrainingData
from oasis.whisper.listening import Listening
from oasis.whisper.second_pass import SecondPass
from oasis.whisper.tokens import as_spoken, code_of

_LEAST_CLIPS, _MOST_CLIPS = 3, 40  # of a language
_KNOWN, _UNKNOWN = 0.3, 2.0  # nats for each phone of the true text


def surprise_by_language(second_pass: SecondPass, data: TrainingData) -> dict[str, float]:
    """The decoder's cross-entropy on the held-out speakers' own words, in nats for each phone."""
    network, by_language = second_pass.network(), defaultdict(list)
    for at in np.random.default_rng(data.seed).permutation(len(data.held_out)):
        by_language[code_of(data.lexicon.language)].append(data.held_out[at])
    for utterance in data.held_out_foreign:
        by_language[code_of(data.clips[utterance.clip].language)].append(utterance)
    surprises = {}
    for language, utterances in progress(sorted(by_language.items()), "Trying the languages", len(by_language)):
        nats, phones = [], 0
        for utterance in utterances[:_MOST_CLIPS] if network.special(language) is not None else ():
            samples, text = data.clips[utterance.clip].samples(RATE), as_spoken(" ".join(utterance.words))
            if len(samples) <= second_pass.longest and network.fits(text):
                nats.append(-Listening(network, samples, language).scores([text])[0].total)
                phones += int(np.count_nonzero(utterance.alignment.units))
        if len(nats) >= _LEAST_CLIPS:
            surprises[language] = sum(nats) / phones
    return surprises


def knowledge_of(surprise: float) -> float:
    return round(float(np.clip((_UNKNOWN - surprise) / (_UNKNOWN - _KNOWN), 0, 1)), 2)
