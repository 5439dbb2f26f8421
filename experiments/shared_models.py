"""Fits the parts in models/shared, which suit any model, on the speakers that `en`'s training held out.

    python experiments/shared_models.py CORPUS... --work DIR [--parts PART...] [--jobs N]

The parts are background, confidence, wake and whisper, and baselines for the confidences of en-classic and en-hmm.
Give the corpora and the work folder of that training, so that the same speakers are held out.
"""

import argparse
import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import oasis
from oasis._support.files import bundled, replacing
from oasis.corpus import read_corpus
from oasis.model.calibration import Calibration
from oasis.model.variants import with_rescorer
from oasis.sources.classifiers.confidence import ConfidenceModel
from oasis.sources.classifiers.networks import Perceptron
from oasis.sources.classifiers.shared import packed
from oasis.training.data.records import TrainingData
from oasis.training.preparation import prepare
from oasis.training.tuning.background import background_classifier
from oasis.training.tuning.calibration import fitted, fitted_for_wake
from oasis.training.tuning.trials import Trial, calibration_trials
from oasis.training.tuning.wake_trials import wake_trials
from oasis.training.workspace import Workspace

ON_A_MODELS_OWN_SCALE = {"scale"}


def first_passes() -> Iterator[oasis.Model]:
    """An encoder, a classifier of segments and an HMM."""
    return (oasis.Model.load(name).first_pass() for name in ("en", "en-classic", "en-hmm"))


def without_vocabulary(model: oasis.Model) -> oasis.Model:
    return replace(model, calibration=replace(model.calibration, vocabulary=None))


def background(data: TrainingData) -> Perceptron | None:
    return background_classifier(next(first_passes()), data)


def confidence(data: TrainingData) -> ConfidenceModel | None:
    trials: list[Trial] = []
    for model in first_passes():
        trials += calibration_trials(model, data, 900)
        trials += calibration_trials(without_vocabulary(model), replace(data, seed=1), 300)  # as format 1 has none
    return fitted(trials, data.seed, ON_A_MODELS_OWN_SCALE)


def wake(data: TrainingData) -> ConfidenceModel | None:
    return fitted_for_wake([trial for model in first_passes() for trial in wake_trials(model, data, 300)], data.seed)


def whisper(data: TrainingData) -> ConfidenceModel | None:
    trials = calibration_trials(with_rescorer(next(first_passes()), "whisper-base"), data, 450)
    return fitted([trial for trial in trials if trial.stage == 2], data.seed, ON_A_MODELS_OWN_SCALE)


def baselines(data: TrainingData) -> None:
    vocabulary = oasis.Model.load().calibration.vocabulary
    for name in "en-classic", "en-hmm":
        model = replace(oasis.Model.load(name), calibration=Calibration(vocabulary=vocabulary))
        own = fitted(calibration_trials(model, data, 900), data.seed)
        replace(model, calibration=Calibration(own, vocabulary=vocabulary)).save(Path("build", name))


def main() -> None:
    parts = {part.__name__: part for part in (background, confidence, wake, whisper)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpora", nargs="+")
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--parts", nargs="+", choices=[*parts, "baselines"], default=list(parts))
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    logging.basicConfig(format="%(message)s")
    logging.getLogger("oasis").setLevel(logging.INFO)
    model, corpora = oasis.Model.load(), list(map(read_corpus, options.corpora))
    data = prepare(corpora, model.lexicon, Workspace(options.work), 0, options.jobs, model)
    for name in options.parts:
        if name == "baselines":
            baselines(data)
            continue
        if (part := parts[name](data)) is None:
            raise SystemExit(f"too few held-out speakers to fit {name} on")
        with replacing(bundled("models") / "shared" / f"{name}.npz") as scratch:
            scratch.write_bytes(packed(part))


if __name__ == "__main__":
    main()
