"""Sections 6.5 and 7: free phone recognition on telephone-band speech, with every phone equally likely."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from experiments.oasis_paper.common import ENGLISH, Setup, TelephoneClip, markdown, with_interval
from oasis import Model, Phones, Result
from oasis.corpus import Clip
from oasis.evaluation.error_rates import ErrorRates, Rate
from oasis.features.streaming import RATE
from oasis.language.phone_loop import PhoneLoop
from oasis.sources import Fusion, Source
from oasis.sources.anti_phone import AntiPhoneClassifier
from oasis.sources.classifiers.networks import FeatureNetwork
from oasis.sources.fusion import ANTI_PHONE
from oasis.training.classifiers.segment_examples import joined, segment_examples
from oasis.training.classifiers.segmentations import fit_frame_boundaries, fit_replicator
from oasis.training.data.recordings import balanced
from oasis.training.recipes.segmental import Settings
from oasis.training.tuning.exponents import tune

_INSERTIONS = 10, 12  # percent
_HOURS = 0.8  # for the two other ways to score a segmentation
_TUNING_CLIPS = 16


def anti_phones(setup: Setup) -> str:
    clips, model = list(map(TelephoneClip.of, setup.dev("read"))), setup.segmental
    frames, replicator = _other_sources(setup)
    systems = {
        "Without anti-phones": (53.44, model.with_exponents({ANTI_PHONE: 0})),
        "With anti-phones": (61.34, _beside_the_classifier(setup, ANTI_PHONE, model.fusion.sources[ANTI_PHONE])),
        "Segmentation from frames": ("", _beside_the_classifier(setup, "boundaries", frames)),
        "Replicator network": ("", _beside_the_classifier(setup, "replicator", replicator)),
        "HMM": (61.60, setup.hmm),
    }
    rows = []
    for name, (paper, system) in systems.items():
        rates = _at_the_papers_insertions(system, clips)
        correct, error = (
            with_interval(clips, [getattr(each, kind) for each in rates]) for kind in ("correct", "error")
        )
        rows.append([name, paper, correct, f"{_insertions(rates):.1f}", error])
    return markdown(["", "Paper: correct %", "Correct %", "Insertions %", "Phone error %"], rows)


def _other_sources(setup: Setup) -> tuple[Source, Source]:
    data, settings = replace(setup.english, held_out=setup.english.held_out[::8]), Settings()
    chosen = balanced(data.training, _HOURS * setup.scale, np.random.default_rng(0))
    features, true = (settings.phone_features, settings.anti_phone_features), []
    for part in chosen, data.held_out:
        examples = joined(segment_examples(data, part, settings.front_end, features, settings.longest)[1])
        true.append(examples.features[examples.labels == 1])
    replicator = AntiPhoneClassifier(FeatureNetwork(features[1], fit_replicator(*true, seed=0)))
    return fit_frame_boundaries(data, chosen, settings.front_end), replicator


def _beside_the_classifier(setup: Setup, name: str, source: Source) -> Model:
    """Its exponent is tuned on read sentences of the held-out speakers."""
    data, model = setup.english, setup.segmental
    read = [each for each in data.held_out if each.corpus == ENGLISH.index("read")]
    clips = [
        TelephoneClip.of(replace(data.clips[each.clip], phones=tuple(data.units[at] for at in each.alignment.units)))
        for each in read[:: max(len(read) // _TUNING_CLIPS, 1)]
    ]
    fusion = Fusion({"phone": model.fusion.sources["phone"], name: source}, {"phone": 1.0, name: 1.5})
    return tune(replace(model, fusion=fusion), clips, Phones(ngram=False), tries=45).model


def _at_the_papers_insertions(model: Model, clips: Sequence[Clip]) -> list[ErrorRates]:
    """Bisect the insertion penalty on the test set itself, as the paper does."""
    tables = [model.table(clip.samples(RATE)) for clip in clips]
    decoder, low, high = model.decoder(PhoneLoop(model.units)), -16.0, 8.0
    for _ in range(12):
        penalty, rates = (low + high) / 2, []
        search = replace(model.phone_search, g2=replace(model.phone_search.g2, insertion_penalty=penalty))
        for clip, table in zip(clips, tables, strict=True):
            heard = " ".join(decoder.decode(table, search)[0].labels)
            rates.append(ErrorRates.of([(clip, Result(heard, status="match"))], phones=True))
        if _INSERTIONS[0] <= _insertions(rates) <= _INSERTIONS[1]:
            break
        low, high = (penalty, high) if _insertions(rates) > _INSERTIONS[1] else (low, penalty)
    return rates


def _insertions(rates: Sequence[ErrorRates]) -> float:
    return sum((each.insertions for each in rates), Rate()).percent or 0.0
