"""Dumitru and Gavat's tables 14 to 16: five vowels cut out of AN4, classified in five folds of speakers."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sklearn.linear_model import Perceptron
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from experiments.oasis_paper.common import markdown
from experiments.other_papers.common import Setup, folds_of, pooled
from experiments.other_papers.dumitru import MFCC_D_A
from oasis.evaluation.comparison.tables import described
from oasis.evaluation.statistics import difference, estimate
from oasis.papers.common.aligned_frames import AlignedFrames, FrameSettings
from oasis.papers.common.moments import averages_over
from oasis.papers.common.short_time import ShortTime
from oasis.papers.driaunys.templates import part_of
from oasis.papers.dumitru.fuzzy_hmm import FuzzyHmm
from oasis.papers.dumitru.homomorphic import Formants
from oasis.papers.dumitru.training.fuzzy_perceptron import Fuzziness, fit_fuzzy_perceptron
from oasis.papers.dumitru.training.kohonen import Lattice, fit_map
from oasis.papers.dumitru.training.states import fit_states
from oasis.training.classifiers.perceptrons import Labelled

_VOWELS = "AA", "EH", "IY", "OW", "UW"
_STATES = 5


class _Vowels(NamedTuple):
    corpus: AlignedFrames  # the vowels alone, as units 1 to 5
    speakers: np.ndarray
    middles: np.ndarray  # the mean of five frames

    def examples(self, at: np.ndarray) -> Labelled:
        return Labelled(self.middles[at], self.corpus.units[at] - 1)


_Method = Callable[[_Vowels, np.ndarray], np.ndarray]  # from which vowels to learn, to the label of every vowel


def formants(setup: Setup) -> str:
    methods: dict[str, _Method] = {
        "MLP, 4 hidden": partial(_estimator, MLPClassifier((4,), "logistic", solver="lbfgs", tol=1e-3, random_state=0)),
        "Perceptron": partial(_estimator, Perceptron()),
        "Fuzzy MLP, 4 hidden": partial(_fuzzy, Fuzziness(distance=1.0, sharpness=4.0, own_class=False)),
        "Fuzzy MLP, own class at 1": partial(_fuzzy, Fuzziness()),
        "Kohonen line, 25": partial(_kohonen, "line", 25),
        **{f"Kohonen grid, {side} × {side}": partial(_kohonen, "grid", side**2) for side in (4, 5, 6)},
        "Kohonen torus, 5 × 5": partial(_kohonen, "torus", 25),
        "SVM": partial(_estimator, SVC()),
    }
    return _compared(_cut_out(setup, ShortTime((Formants(),), 0, mean_share=0.0)), methods)


def cepstra(setup: Setup) -> str:
    vowels = _cut_out(setup, MFCC_D_A)
    fuzzy: dict[str, _Method] = {f"Fuzzy HMM, λ = {each}": partial(_hmm, each) for each in (-1.0, -0.5, 1.0)}
    static = vowels._replace(
        corpus=replace(vowels.corpus, frames=vowels.corpus.frames[:, :12]), middles=vowels.middles[:, :12]
    )
    rows, network = [], MLPClassifier((100,), alpha=1.0, tol=1e-2, learning_rate_init=5e-3, random_state=0)
    for name, method in ("HMM", partial(_hmm, 0.0)), ("MLP, 100 hidden", partial(_estimator, network)):
        is_wrong = _cross_validated(static, method, np.char.startswith(static.speakers, setup.groups[0]))
        tested = (np.char.startswith(static.speakers, group) for group in setup.groups)
        rows.append([name, *(described(estimate(pooled(static.speakers[at], is_wrong[at]))) for at in tested)])
    header = [f"12 MFCC, trained on {setup.groups[0]}", *(f"Error on {group}" for group in setup.groups)]
    return _compared(vowels, {"HMM, MFCC_D_A": partial(_hmm, 0.0), **fuzzy}) + "\n\n" + markdown(header, rows)


def _compared(vowels: _Vowels, methods: dict[str, _Method]) -> str:
    errors = [pooled(vowels.speakers, _cross_validated(vowels, method, True)) for method in methods.values()]
    rows = [
        [name, described(estimate(each)), described(difference(errors[0], each), "+") if each is not errors[0] else ""]
        for name, each in zip(methods, errors, strict=True)
    ]
    sizes = f"{len(vowels.speakers):,} vowels of {len(errors[0])} speakers."
    return f"{sizes}\n\n" + markdown(["Classifier", "Error", "Less the first"], rows)


def _cross_validated(vowels: _Vowels, method: _Method, may_train: np.ndarray | bool) -> np.ndarray:
    folds = folds_of(vowels.speakers.tolist())
    heard = np.choose(folds, [method(vowels, (folds != fold) & may_train) for fold in np.unique(folds)])
    return heard != vowels.corpus.units - 1


def _cut_out(setup: Setup, front_end: ShortTime) -> _Vowels:
    data = setup.corpus("an4")
    utterances = [*data.training, *data.held_out]
    corpus = AlignedFrames.of(data, utterances, FrameSettings(front_end, degraded=False))
    numbers = np.array([_VOWELS.index(unit) + 1 if unit in _VOWELS else 0 for unit in data.units])
    corpus = replace(corpus, units=numbers[corpus.units], n_units=len(_VOWELS) + 1)
    corpus = _selected(corpus, (corpus.units > 0) & (corpus.durations >= _STATES))
    speakers = np.array([utterance.speaker for utterance in utterances])[corpus.utterances]
    return _Vowels(corpus, speakers, averages_over(corpus.frames, part_of(corpus.spans, "middle", 5)))


def _selected(corpus: AlignedFrames, at: np.ndarray) -> AlignedFrames:
    ends, frames = np.cumsum(corpus.durations[at]), corpus.frames[np.repeat(at, corpus.durations)]
    spans = np.stack([ends - corpus.durations[at], ends], axis=1)
    labels = corpus.units[at], corpus.words[at], corpus.utterances[at]
    return AlignedFrames(corpus.step, corpus.n_units, frames, spans, *labels)


def _estimator(estimator: Any, vowels: _Vowels, at: np.ndarray) -> np.ndarray:
    return make_pipeline(StandardScaler(), estimator).fit(*vowels.examples(at)).predict(vowels.middles)


def _fuzzy(fuzziness: Fuzziness, vowels: _Vowels, at: np.ndarray) -> np.ndarray:
    network = fit_fuzzy_perceptron(vowels.examples(at), len(_VOWELS), 4, fuzziness, updates=3000)
    return network.logits(vowels.middles).argmax(axis=1)


def _kohonen(lattice: Lattice, neurons: int, vowels: _Vowels, at: np.ndarray) -> np.ndarray:
    return fit_map(vowels.examples(at), len(_VOWELS), lattice, neurons).logits(vowels.middles).argmax(axis=1)


def _hmm(interaction: float, vowels: _Vowels, at: np.ndarray) -> np.ndarray:
    corpus, hmm = vowels.corpus, fit_states(_selected(vowels.corpus, at), _STATES, 2, interaction)
    source = FuzzyHmm(hmm.emissions, hmm.self_loops.reshape(-1, _STATES), interaction)
    return source.score(corpus.frames, corpus.spans)[:, 1:].argmax(axis=1)
