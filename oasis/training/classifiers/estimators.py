"""Fits any scikit-learn classifier or transform, and turns those that can be saved into plain arrays."""

import logging
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np

from oasis._support.checks import check_choices
from oasis.errors import UsageError
from oasis.sources.classifiers.networks import Classifier, Perceptron, log_softmax
from oasis.sources.classifiers.stages import Cascade, PairwiseMachines, RadialBasis
from oasis.training.classifiers.perceptrons import Labelled, as_half_precision
from oasis.training.hmm.mixtures import fit_mixtures, with_priors

_log = logging.getLogger(__name__)
_LINEAR = ("LogisticRegression", "LinearDiscriminantAnalysis", "LinearSVC", "RidgeClassifier", "SGDClassifier")
_PROJECTIONS = ("PCA", "LinearDiscriminantAnalysis", "FastICA")
# The others can be saved with these settings only.
_CLASSIFIERS = {**dict.fromkeys(_LINEAR), "MLPClassifier": ("activation", "relu"), "SVC": ("kernel", "rbf")}
_TRANSFORMS = {**dict.fromkeys(_PROJECTIONS), "KernelPCA": ("kernel", "rbf"), "Nystroem": ("kernel", "rbf")}
_MOST_EXAMPLES = {"SVC": 20_000, "NuSVC": 20_000, "KernelPCA": 3000}  # their cost grows with the square or faster
_LEAST_PROBABILITY = 1e-6  # trees and neighbours give zeros, which would rule a unit out

Method = Literal["predict_proba", "decision_function", "predict", "transform"]


@dataclass(frozen=True)
class MixtureClassifier:
    """Stands where a scikit-learn classifier would: a mixture of diagonal Gaussians for each class."""

    gaussians: int = 8


@dataclass(frozen=True)
class Unsaved:
    """Runs a fitted estimator through scikit-learn. Only a pickle could hold it, so it is never saved."""

    estimator: Any
    method: Method

    def __post_init__(self) -> None:
        check_choices(self, method=Method)

    def logits(self, features: np.ndarray) -> np.ndarray:
        outputs = getattr(self.estimator, self.method)(features)
        if self.method == "predict":
            outputs = outputs[:, None] == self.estimator.classes_
        if self.method.startswith("predict"):
            outputs = np.log(outputs + _LEAST_PROBABILITY)
        return np.asarray(outputs, np.float32).reshape(len(features), -1)


def refuse_unsavable(classifier: Any = None, transform: Any = None) -> None:
    """Say before training, and by name, what could not be saved after it."""
    for estimator, table, also in (classifier, _CLASSIFIERS, ["MixtureClassifier"]), (transform, _TRANSFORMS, []):
        if estimator is not None and type(estimator).__name__ not in also and not _is_listed(estimator, table):
            names = [f"{name}({needs[0]}={needs[1]!r})" if needs else name for name, needs in table.items()]
            raise UsageError(
                f"{estimator!r} cannot be saved as arrays; these can: {', '.join(names + also)}. "
                "Any other works in an experiment from Python"
            )


def fit_classifier(estimator: Any, training: Labelled, held_out: Labelled, n_classes: int, seed: int = 0) -> Classifier:
    """Fit a copy to standardised features. Two classes give one output: their log odds.

    held_out: turns the margins of a classifier without probabilities, such as an SVM, into log odds.
    """
    if isinstance(estimator, MixtureClassifier):
        return with_priors(fit_mixtures(*training, n_classes, estimator.gaussians), training.labels)
    standardise, fitted = _fitted(estimator, "predict", training, seed)
    *body, head = _classifier_stages(fitted)
    body, tail = [standardise, *body], _into_all_classes(fitted.classes_, head, n_classes)
    if isinstance(head, PairwiseMachines) or not hasattr(fitted, "predict_proba"):
        known = np.flatnonzero(np.isin(held_out.labels, fitted.classes_))[:3000]
        inputs, labels = Cascade(tuple(body)).logits(held_out.features[known]), held_out.labels[known]
        head = _calibrated(head, lambda scaled: _loss(Cascade((scaled, tail)).logits(inputs), labels))
    return Cascade((*body, head, tail))


def fit_transform(estimator: Any, training: Labelled, seed: int = 0) -> Classifier:
    """Fit a copy to standardised features. The result's `logits` are the new features."""
    standardise, fitted = _fitted(estimator, "transform", training, seed)
    size = training.features.shape[1]
    if not _is_listed(fitted, _TRANSFORMS):
        return Cascade((standardise, Unsaved(fitted, "transform")))
    if type(fitted).__name__ in _PROJECTIONS:
        origin = fitted.transform(np.zeros((1, size)))
        return Cascade((standardise, _linear(fitted.transform(np.eye(size)) - origin, origin[0])))
    if type(fitted).__name__ == "Nystroem":
        centres, weight = fitted.components_, fitted.normalization_.T
    else:
        centres, weight = fitted.X_fit_, fitted.eigenvectors_ / np.sqrt(np.maximum(fitted.eigenvalues_, 1e-12))
        weight = (weight - weight.mean(axis=0)) * (fitted.eigenvalues_ > 0)  # the kernel is centred
    basis = RadialBasis(centres.astype(np.float32), float(fitted.gamma or 1 / size))
    bias = (fitted.transform(centres[:1]) - basis.logits(basis.centres[:1]) @ weight)[0]
    return Cascade((standardise, basis, _linear(weight, bias)))


def _is_listed(estimator: Any, table: dict[str, Any]) -> bool:
    name = type(estimator).__name__
    if name not in table or not type(estimator).__module__.startswith("sklearn."):
        return False
    return table[name] is None or getattr(estimator, table[name][0]) == table[name][1]


def _fitted(estimator: Any, method: str, training: Labelled, seed: int) -> tuple[Perceptron, Any]:
    from sklearn.base import clone
    from sklearn.exceptions import ConvergenceWarning

    name, (features, labels) = type(estimator).__name__, training
    if not (hasattr(estimator, "fit") and hasattr(estimator, method)):
        raise UsageError(f"{name} is no {'classifier' if method == 'predict' else method}: it needs fit and {method}")
    if len(labels) > (most := _MOST_EXAMPLES.get(name, len(labels))):
        _log.info("%s is slow to fit, so it gets %d of the %d examples", name, most, len(labels))
        chosen = np.random.default_rng(seed).permutation(len(labels))[:most]
        features, labels = features[chosen], labels[chosen]
    mean, spread = features.mean(axis=0), features.std(axis=0) + np.float32(1e-3)
    fitted = clone(estimator)
    if getattr(fitted, "random_state", 0) is None:
        fitted.set_params(random_state=seed)
    standard = (features - mean) / spread
    if name == "SVC" and fitted.gamma in ("scale", "auto"):  # scikit-learn does not tell what it makes of these
        variance = float(standard.var()) if fitted.gamma == "scale" else 1.0
        fitted.set_params(gamma=1 / (standard.shape[1] * (variance or 1)))
    try:
        with warnings.catch_warnings(record=True) as caught:
            fitted.fit(standard, labels)
    except (ValueError, TypeError) as error:
        raise UsageError(f"{estimator!r} cannot be fitted: {error}") from error
    if any(issubclass(warning.category, ConvergenceWarning) for warning in caught):
        _log.warning("%s did not converge; a higher max_iter may help", name)
    return _linear(np.diag(1 / spread), -mean / spread), fitted


def _classifier_stages(fitted: Any) -> list[Classifier]:
    """The last gives a logit for each class that was seen, or one for the second of two."""
    if not _is_listed(fitted, _CLASSIFIERS):
        method = next(name for name in get_args(Method) if hasattr(fitted, name))
        stage = Unsaved(fitted, method)
        if method != "decision_function":
            return [stage]
        width = len(fitted.classes_) if len(fitted.classes_) > 2 else 1
        return [stage, _linear(np.eye(width), np.zeros(width))]
    if type(fitted).__name__ in _LINEAR:
        return [_linear(np.atleast_2d(fitted.coef_).T, fitted.intercept_)]
    if type(fitted).__name__ == "MLPClassifier":
        return [Perceptron(tuple(fitted.coefs_), tuple(fitted.intercepts_))]
    sign = -1 if len(fitted.classes_) == 2 else 1  # scikit-learn turns LIBSVM's signs round for two classes
    weights = ((sign * array).astype(np.float32) for array in (fitted.dual_coef_, fitted.intercept_))
    basis = RadialBasis(as_half_precision(fitted.support_vectors_), float(fitted.gamma))
    return [basis, PairwiseMachines(tuple(fitted.n_support_.tolist()), *weights)]


def _into_all_classes(seen: np.ndarray, head: Classifier, n_classes: int) -> Perceptron:
    """A class without examples gets a probability near zero."""
    weight = np.eye(n_classes)[seen]
    bias = np.where(np.isin(np.arange(n_classes), seen), 0.0, 3 * np.log(_LEAST_PROBABILITY))
    if len(seen) == 2 and isinstance(head, Perceptron):
        weight = weight[1:]
    return _linear(np.diff(weight), np.diff(bias)) if n_classes == 2 else _linear(weight, bias)


def _calibrated(head: Classifier, loss: Callable[[Classifier], float]) -> Classifier:
    """Temperature scaling: multiply the margins by the one factor that fits the held-out examples best."""
    from scipy.optimize import minimize_scalar

    def scaled(log_factor: float) -> Classifier:
        factor = np.float32(np.exp(log_factor))
        if isinstance(head, PairwiseMachines):
            return replace(head, coefficients=factor * head.coefficients, intercepts=factor * head.intercepts)
        assert isinstance(head, Perceptron)
        return _linear(factor * head.weights[0], factor * head.biases[0])

    if isinstance(head, Unsaved):
        return head
    return scaled(minimize_scalar(lambda x: loss(scaled(x)), bounds=(-4, 3), options={"xatol": 0.05}).x)


def _loss(logits: np.ndarray, labels: np.ndarray) -> float:
    if logits.shape[1] == 1:  # log odds
        logits = np.hstack([np.zeros_like(logits), logits])
    return float(-log_softmax(logits)[np.arange(len(labels)), labels].sum())


def _linear(weight: np.ndarray, bias: np.ndarray) -> Perceptron:
    return Perceptron((np.asarray(weight, np.float32),), (np.atleast_1d(bias).astype(np.float32),))
