"""Section 6.2, step by step, and section 5.1's other classifiers and transforms."""

import functools
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from experiments.oasis_paper import corpora
from experiments.oasis_paper.common import Setup, markdown, with_interval
from oasis.evaluation.error_rates import Rate
from oasis.features.agc import NonlinearAgc
from oasis.features.bark import BANDS, HOP, BarkBands, Normaliser
from oasis.features.normalisers import OfflineMeanDeviation, Rasta, RunningMeanDeviation
from oasis.features.segments import SegmentFeatures
from oasis.features.streaming import RATE
from oasis.training.classifiers.estimators import MixtureClassifier
from oasis.training.classifiers.perceptrons import Labelled
from oasis.training.classifiers.segment_examples import features_of, joined
from oasis.training.recipes.segmental import Settings, phone_classifier
from oasis.training.workspace import Workspace

_BASELINE = SegmentFeatures(duration=False, observation=None, detectors=False)
_TIMED = replace(_BASELINE, duration=True)
_OFFLINE, _AGC = OfflineMeanDeviation(), NonlinearAgc()

# The paper's error in percent, the normaliser and the features.
STEPS: dict[str, tuple[float | None, Normaliser | None, SegmentFeatures]] = {
    "Baseline": (47.72, None, _BASELINE),
    "With duration": (42.15, None, _TIMED),
    "Off-line mean and deviation, full spectrum": (40.27, OfflineMeanDeviation(per_channel=False), _TIMED),
    "Off-line mean and deviation, per channel": (37.75, _OFFLINE, _TIMED),
    "RASTA": (43.86, Rasta(), _TIMED),
    "On-line mean and deviation, 250 ms": (41.12, RunningMeanDeviation(0.25), _TIMED),
    "On-line mean and deviation, 1 s": (40.36, RunningMeanDeviation(1.0), _TIMED),
    "AGC, 250 ms": (39.64, NonlinearAgc(0.25), _TIMED),
    "AGC, 1 s": (38.49, _AGC, _TIMED),
    "Off-line, context 150 ms": (33.18, _OFFLINE, replace(_TIMED, observation=0.15)),
    "Off-line, context 250 ms": (34.49, _OFFLINE, replace(_TIMED, observation=0.25)),
    "Off-line, context 1 s": (36.12, _OFFLINE, replace(_TIMED, observation=1.0)),
    "AGC, context 150 ms": (33.51, _AGC, replace(_TIMED, observation=0.15)),
    "AGC, context 250 ms": (34.85, _AGC, replace(_TIMED, observation=0.25)),
    "AGC, context 1 s": (36.25, _AGC, replace(_TIMED, observation=1.0)),
    "Off-line, context 150 ms, onsets and offsets": (32.17, _OFFLINE, SegmentFeatures()),
    "AGC, context 150 ms, onsets and offsets (the recipe)": (None, _AGC, SegmentFeatures()),
}


class Classifying:
    """A corpus with its Bark bands, which every normaliser starts from."""

    def __init__(self, corpus: corpora.Corpus) -> None:
        self.corpus, self.clips = corpus, [each.clip for each in corpus.tested]
        self._bands = [BarkBands(None).begin().push(each.clip.samples(RATE), True) for each in corpus.recordings]
        self.errors = functools.cache(self._errors)

    def _errors(self, settings: Settings) -> list[Rate]:
        """For each clip that is tested."""
        examples, rates = (
            list(map(functools.partial(self._examples, settings), self.corpus.recordings, self._bands)),
            [],
        )
        for fold in self.corpus.folds:
            training, held_out = (joined([examples[at] for at in side]) for side in fold[:2])
            with tempfile.TemporaryDirectory() as folder:
                fitted = phone_classifier(
                    settings, [training], held_out, self.corpus.n_labels, Workspace(Path(folder)), 0
                )
            tested = joined([examples[at] for at in fold.test])
            wrong = fitted.logits(tested.features).argmax(axis=1) != tested.labels
            ends = np.cumsum([len(examples[at].labels) for at in fold.test])
            rates += [Rate(int(each.sum()), len(each)) for each in np.split(wrong, ends[:-1])]
        return rates

    @staticmethod
    def _examples(settings: Settings, recording: corpora.Segmented, frames: np.ndarray) -> Labelled:
        if (normaliser := settings.front_end.normaliser) is not None:
            frames = normaliser.begin(RATE / HOP).push(frames.reshape(-1, BANDS), True).reshape(frames.shape)
        spans = recording.spans(settings.front_end.step, len(frames))
        return Labelled(features_of(settings.phone_features, frames, spans), recording.labels)


@functools.cache
def classifying(setup: Setup, name: str) -> Classifying:
    return Classifying(getattr(corpora, name)(setup))


def features(setup: Setup) -> str:
    both, rows = [classifying(setup, name) for name in ("english", "languages")], []
    for name, (paper, normaliser, chosen) in STEPS.items():
        settings = Settings(front_end=BarkBands(normaliser), phone_features=chosen)
        rows.append([name, paper or "", *(with_interval(each.clips, each.errors(settings)) for each in both)])
    sizes = f"English: {both[0].corpus.describe()} speakers. Segmented: {both[1].corpus.describe()} languages."
    return f"{markdown(['Classification error %', 'Paper', 'English', 'Segmented'], rows)}\n\n{sizes}"


def classifiers(setup: Setup) -> str:
    from sklearn.decomposition import PCA, FastICA
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.kernel_approximation import Nystroem
    from sklearn.linear_model import LogisticRegression
    from sklearn.neighbors import KNeighborsClassifier
    from sklearn.svm import SVC

    transforms = [None, PCA(40), LinearDiscriminantAnalysis(), FastICA(40, tol=1e-2), Nystroem(n_components=150)]
    kinds = [None, LogisticRegression(tol=1e-3, max_iter=300), SVC(C=3), MixtureClassifier(2), KNeighborsClassifier(15)]
    bench, rows = classifying(setup, "languages"), []
    for kind in kinds:
        errors = [sum(bench.errors(Settings(classifier=kind, transform=each)), Rate()).percent for each in transforms]
        rows.append([f"`{kind!r}`" if kind is not None else "The paper's network", *(f"{each:.1f}" for each in errors)])
    return markdown(["Classification error % on `segmented`", "No transform", "PCA", "LDA", "ICA", "RBF kernel"], rows)
