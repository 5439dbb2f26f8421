import numpy as np
import pytest
from scipy.special import expit, softmax
from sklearn.base import clone
from sklearn.datasets import make_blobs
from sklearn.decomposition import PCA, FastICA, KernelPCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.kernel_approximation import Nystroem
from sklearn.linear_model import LogisticRegression, RidgeClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC, LinearSVC

from oasis.errors import UsageError
from oasis.model.catalogue.storage import restored, stored
from oasis.training.classifiers.estimators import MixtureClassifier, fit_classifier, fit_transform, refuse_unsavable
from oasis.training.classifiers.perceptrons import Labelled

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


def blobs(n_classes):
    features, labels = make_blobs(600, 6, centers=n_classes, cluster_std=6.0, random_state=1)
    features = features.astype(np.float32)
    return Labelled(features[:300], labels[:300]), Labelled(features[300:], labels[300:])


def directly(estimator, training, held_out):
    """The same fit by scikit-learn alone, and the held-out features as it needs them."""
    mean, spread = training.features.mean(axis=0), training.features.std(axis=0) + np.float32(1e-3)
    fitted = clone(estimator).fit((training.features - mean) / spread, training.labels)
    return fitted, (held_out.features - mean) / spread


def reloaded(part):
    arrays = {}
    return restored(stored(part, arrays, "part"), arrays, "part")


def probabilities(logits):
    return expit(np.hstack([-logits, logits])) if logits.shape[1] == 1 else softmax(logits, axis=1)


@pytest.mark.parametrize("n_classes", [2, 4])
@pytest.mark.parametrize(
    "estimator",
    [LogisticRegression(), LinearDiscriminantAnalysis(), MLPClassifier((8, 8), max_iter=30, random_state=0)],
)
def test_saved_arrays_give_scikit_learns_probabilities(estimator, n_classes):
    training, held_out = blobs(n_classes)
    fitted, inputs = directly(estimator, training, held_out)
    ours = reloaded(fit_classifier(estimator, training, held_out, n_classes))
    np.testing.assert_allclose(probabilities(ours.logits(held_out.features)), fitted.predict_proba(inputs), atol=1e-4)


@pytest.mark.parametrize("n_classes", [2, 4])
@pytest.mark.parametrize("estimator", [SVC(C=2), LinearSVC(), RidgeClassifier()])
def test_margins_keep_their_decisions_and_become_honest_probabilities(estimator, n_classes):
    training, held_out = blobs(n_classes)
    fitted, inputs = directly(estimator, training, held_out)
    found = probabilities(reloaded(fit_classifier(estimator, training, held_out, n_classes)).logits(held_out.features))
    assert (found.argmax(axis=1) == fitted.predict(inputs)).mean() > 0.98  # votes and coupling break ties differently
    assert found.max(axis=1).mean() == pytest.approx((found.argmax(axis=1) == held_out.labels).mean(), abs=0.05)


@pytest.mark.parametrize(
    "estimator",
    [
        PCA(3, whiten=True),
        LinearDiscriminantAnalysis(),
        FastICA(3, random_state=0),
        KernelPCA(5, kernel="rbf", random_state=0),
        Nystroem(n_components=20, gamma=0.1, random_state=0),
    ],
)
def test_saved_transforms_give_scikit_learns_features(estimator):
    training, held_out = blobs(4)
    fitted, inputs = directly(estimator, training, held_out)
    ours = reloaded(fit_transform(estimator, training))
    np.testing.assert_allclose(ours.logits(held_out.features), fitted.transform(inputs), atol=2e-3)


@pytest.mark.parametrize("n_classes", [2, 4])
def test_one_gaussian_for_each_class_is_naive_bayes(n_classes):
    from sklearn.naive_bayes import GaussianNB

    training, held_out = blobs(n_classes)
    found = probabilities(
        reloaded(fit_classifier(MixtureClassifier(1), training, held_out, n_classes)).logits(held_out.features)
    )
    # Ours pulls each variance a little towards that of all classes.
    assert np.abs(found - GaussianNB().fit(*training).predict_proba(held_out.features)).mean() < 0.02


@pytest.mark.parametrize("n_classes", [2, 4])
@pytest.mark.parametrize(
    "estimator", [RandomForestClassifier(10, random_state=0), KNeighborsClassifier(1), SVC(kernel="poly")]
)
def test_any_other_classifier_works_but_is_refused_by_name_when_saved(estimator, n_classes):
    training, held_out = blobs(n_classes)
    fitted, inputs = directly(estimator, training, held_out)
    ours = fit_classifier(estimator, training, held_out, n_classes)
    logits = ours.logits(held_out.features)
    assert np.isfinite(logits).all()
    assert (probabilities(logits).argmax(axis=1) == fitted.predict(inputs)).mean() > 0.97
    for attempt in (lambda: stored(ours, {}, "part"), lambda: refuse_unsavable(estimator)):
        with pytest.raises(UsageError, match=f"{type(estimator).__name__}.* cannot be saved"):
            attempt()


def test_a_class_without_examples_keeps_its_column_and_is_never_chosen():
    training, held_out = (Labelled(part.features, 2 * part.labels) for part in blobs(2))
    found = probabilities(fit_classifier(LogisticRegression(), training, held_out, 3).logits(held_out.features))
    assert found[:, 1].max() < 1e-9
    assert (found.argmax(axis=1) == held_out.labels).mean() > 0.8


def test_a_wrong_estimator_is_named():
    training, held_out = blobs(2)
    with pytest.raises(UsageError, match="PCA is no classifier"):
        fit_classifier(PCA(), training, held_out, 2)
    with pytest.raises(UsageError, match=r"PCA\(n_components=99\) cannot be fitted"):
        fit_transform(PCA(99), training)
