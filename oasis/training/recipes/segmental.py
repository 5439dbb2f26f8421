"""The published system: Bark bands, a phone classifier and an anti-phone classifier."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from oasis._support.checks import check_choices, check_ranges
from oasis.errors import UsageError
from oasis.features.bark import BarkBands
from oasis.features.segments import SegmentFeatures
from oasis.model import Model
from oasis.search import Beam, Product, Search, StackSize
from oasis.sources import Fusion, Source
from oasis.sources.anti_phone import AntiPhoneClassifier
from oasis.sources.classifiers.networks import Classifier, FeatureNetwork
from oasis.sources.classifiers.stages import Cascade
from oasis.sources.fusion import ANTI_PHONE
from oasis.sources.phone import PhoneClassifier
from oasis.sources.tables.segmentation import Segmentation
from oasis.training.classifiers.estimators import fit_classifier, fit_transform
from oasis.training.classifiers.perceptrons import Labelled, fit_perceptron
from oasis.training.classifiers.segment_examples import joined, segment_examples
from oasis.training.classifiers.segmentations import fit_frame_boundaries, fit_replicator
from oasis.training.data.recordings import balanced
from oasis.training.data.records import TrainingData
from oasis.training.workspace import Workspace

Scoring = Literal["anti-phones", "frames", "replicator", "none"]


@dataclass(frozen=True)
class Settings:
    front_end: BarkBands = field(default_factory=BarkBands)
    phone_features: SegmentFeatures = field(default_factory=SegmentFeatures)
    anti_phone_features: SegmentFeatures = field(default_factory=lambda: SegmentFeatures(deviations=True))
    hidden_units: int = 200
    longest: int = 19  # frames: 400 ms
    hours: float = 9.0  # so small a network gains little from more
    passes: int = 1  # through a corpus that is smaller than its share of the hours, each with other noise
    # Stored work is named by this object's repr. These stay out of it, so that changing one reuses the other networks.
    classifier: Any = field(default=None, repr=False)  # of phones, from scikit-learn; by default the paper's network
    transform: Any = field(default=None, repr=False)  # of the phone features, from scikit-learn
    segmentation: Scoring = field(default="anti-phones", repr=False)

    def __post_init__(self) -> None:
        check_ranges(self, hidden_units=(1, 10_000), longest=(2, 200), hours=(0.001, np.inf), passes=(1, 100))
        check_choices(self, segmentation=Scoring)
        for features in self.phone_features, self.anti_phone_features:
            check_ranges(features, observation=(0, 10))
            if features == SegmentFeatures(False, False, False, None, False):
                raise UsageError("a segment needs at least one kind of feature")


def train(data: TrainingData, settings: Settings) -> Model:
    features = settings.phone_features, settings.anti_phone_features
    chosen = balanced(data.training, settings.hours, np.random.default_rng(data.seed), settings.passes)
    phones, spans = segment_examples(data, chosen, settings.front_end, features, settings.longest)
    phones_held_out, spans_held_out = segment_examples(
        data, data.held_out, settings.front_end, features, settings.longest
    )
    place, held_out = data.workspace.given(settings), joined(spans_held_out)
    phone = phone_classifier(settings, phones, joined(phones_held_out), len(data.units), place, data.seed)
    sources: dict[str, Source] = {"phone": PhoneClassifier(FeatureNetwork(features[0], phone))}
    if settings.segmentation == "anti-phones":
        network = fit_perceptron(ANTI_PHONE, spans, held_out, settings.hidden_units, 2, place, data.seed)
        sources[ANTI_PHONE] = AntiPhoneClassifier(FeatureNetwork(features[1], network))
    elif settings.segmentation == "replicator":
        true = np.concatenate([shard.features[shard.labels == 1] for shard in spans])
        replicator = fit_replicator(true, held_out.features[held_out.labels == 1], data.seed)
        sources["replicator"] = AntiPhoneClassifier(FeatureNetwork(features[1], replicator))
    elif settings.segmentation == "frames":
        sources["boundaries"] = fit_frame_boundaries(data, chosen, settings.front_end)
    return Model(
        system="segmental",
        units=data.units,
        lexicon=data.lexicon,
        front_end=settings.front_end,
        fusion=Fusion(sources, {name: 2.0 if name == ANTI_PHONE else 1.0 for name in sources}),
        segmentation=Segmentation(settings.longest, anti_phone_floor=-4.5),
        search=Search(Product(0.4, -1.5), pruning=(Beam(40.0), StackSize(500))),
        phone_search=Search(Product(0.4, -2.5), pruning=(Beam(8.0), StackSize(100))),
    )


def phone_classifier(
    settings: Settings, shards: Sequence[Labelled], held_out: Labelled, n_units: int, place: Workspace, seed: int
) -> Classifier:
    """Only the paper's network learns a shard at a time. scikit-learn's estimators need all examples in memory."""
    stages = []
    if settings.transform is not None:
        stages.append(fit_transform(settings.transform, joined(shards), seed))
        *shards, held_out = (Labelled(stages[0].logits(each.features), each.labels) for each in (*shards, held_out))
        place = place.given(held_out.features[:8].tobytes())  # an estimator's repr may leave settings out
    if settings.classifier is None:
        stages.append(fit_perceptron("phone", shards, held_out, settings.hidden_units, n_units, place, seed))
    else:
        stages.append(fit_classifier(settings.classifier, joined(shards), held_out, n_units, seed))
    return Cascade(tuple(stages)) if len(stages) > 1 else stages[0]
