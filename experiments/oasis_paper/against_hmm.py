"""Segmental against HMM, on the same data and with the same decoder."""

import numpy as np

from experiments.oasis_paper.classification import classifying
from experiments.oasis_paper.common import Setup, TelephoneClip, markdown, paired
from experiments.oasis_paper.corpora import Corpus, Segmented
from oasis import Grammar, Model, Phones, Recognizer
from oasis.corpus import Clip
from oasis.evaluation.comparison import compare
from oasis.evaluation.error_rates import Rate
from oasis.features.mfcc import Mfcc
from oasis.features.streaming import RATE
from oasis.search.topology import in_units
from oasis.training.align.model_alignment import best_path
from oasis.training.classifiers.segment_examples import features_of
from oasis.training.hmm.baum_welch import Hmm, Transcribed, reestimate, self_loops_of
from oasis.training.hmm.mixtures import fit_mixtures
from oasis.training.hmm.monophones import chain_of, even_states
from oasis.training.recipes.segmental import Settings

_STATES = 3
_GAUSSIANS = {"english": 15, "languages": 2}  # fewer where there is a twentieth of the data
_HEADER = ["HMM", "Segmental", "Difference", "Relative", "p"]


def classification(setup: Setup) -> str:
    rows = []
    for name, title in ("english", "English"), ("languages", "Segmented"):
        bench = classifying(setup, name)
        errors = _hmm_errors(bench.corpus, _GAUSSIANS[name]), bench.errors(Settings())
        rows.append([f"{title}, both trained on the same segments", *paired(bench.clips, *errors)])
    clips = setup.dev("read")
    for name, aligner in ("HMM", setup.hmm), ("segmental model", setup.segmental):
        found = [_errors_of_both(setup, _aligned(aligner, clip)) for clip in clips]
        rows.append([f"Bundled models, `dev/read` cut by the {name}", *paired(clips, *zip(*found, strict=True))])
    return markdown(["Classification error %", *_HEADER], rows)


def recognition(setup: Setup) -> str:
    tasks = {"Phones, `read`": (Phones(), setup.dev("read"))}
    tasks["Phones, `read`, telephone band"] = Phones(), list(map(TelephoneClip.of, setup.dev("read")))
    for name in "digits", "commands", "words", "an4":
        grammar = Grammar.load(setup.speech / "tasks" / f"{name}.xml")
        tasks[f"Words, `{name}`"] = grammar, [clip for clip in setup.dev(name) if clip.text]
    rows, models = [], {"hmm": setup.with_extra_words(setup.hmm), "segmental": setup.with_extra_words(setup.segmental)}
    for title, (language, clips) in tasks.items():
        found = compare({name: Recognizer(language, model=model, threshold=0) for name, model in models.items()}, clips)
        errors = ([each.error for each in found.rates[name]] for name in models)
        rows.append([title, *paired(found.clips, *errors), " / ".join(f"{each.speed:.0f}" for each in found.figures)])
    return markdown(["Error %", *_HEADER, "Times real time"], rows)


def _hmm_errors(corpus: Corpus, gaussians: int) -> list[Rate]:
    """Baum-Welch runs inside each given phone, since the test keeps to the same boundaries."""
    frames, rates = [Mfcc().begin().push(each.clip.samples(RATE), True) for each in corpus.recordings], []
    spans = [each.spans(Mfcc().step, len(rows), _STATES) for each, rows in zip(corpus.recordings, frames, strict=True)]
    n_states = _STATES * corpus.n_labels
    for fold in corpus.folds:
        pieces = [frames[at][start:end] for at in fold.training for start, end in spans[at]]
        labels = np.concatenate([corpus.recordings[at].labels for at in fold.training])
        ends = np.cumsum(list(map(len, pieces)))
        states = even_states(np.stack([np.append(0, ends[:-1]), ends], axis=1), labels, _STATES)
        counts, visits = (np.bincount(each, minlength=n_states) for each in (states, chain_of(labels, _STATES)))
        hmm = Hmm(fit_mixtures(np.concatenate(pieces), states, n_states, gaussians), self_loops_of(counts, visits))
        for _ in range(2):
            hmm = reestimate(hmm, map(Transcribed, pieces, chain_of(labels, _STATES).reshape(-1, _STATES)))[0]
        priors = np.log(visits[::_STATES] + 0.1)
        for at in fold.test:
            rates.append(_errors(_likelihoods(hmm, frames[at], spans[at]) + priors, corpus.recordings[at].labels))
    return rates


def _likelihoods(hmm: Hmm, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Of each unit on each span, by the forward algorithm: shape (n_spans, n_units)."""
    densities = hmm.emissions.score_frames(frames).reshape(len(frames), -1, _STATES)
    staying = hmm.self_loops.reshape(-1, _STATES)
    leaving, forward = np.log1p(-np.exp(staying)), np.full((len(spans), *staying.shape), -np.inf)
    forward[..., 0] = densities[spans[:, 0], :, 0]
    for offset in range(1, int(np.diff(spans).max())):
        going = np.flatnonzero(spans[:, 0] + offset < spans[:, 1])
        later = forward[going] + staying
        later[..., 1:] = np.logaddexp(later[..., 1:], (forward[going] + leaving)[..., :-1])
        forward[going] = later + densities[spans[going, 0] + offset]
    return forward[..., -1] + leaving[:, -1]


def _aligned(model: Model, clip: Clip) -> Segmented:
    path = best_path(model, clip.samples(RATE), list(map(model.lexicon.pronounce, clip.text.split())))
    phones = np.array([segment[:3] for segment in in_units(path, model.topology).segments if segment.unit])
    return Segmented(clip, phones[:, 1:] * model.front_end.step, phones[:, 0] - 1)


def _errors_of_both(setup: Setup, recording: Segmented) -> tuple[Rate, Rate]:
    samples, network = recording.clip.samples(RATE), setup.segmental.fusion.sources["phone"].network
    frames = setup.segmental.front_end.begin().push(samples, True)
    spans = recording.spans(setup.segmental.front_end.step, len(frames))
    logits = network.classifier.logits(features_of(network.features, frames, spans))
    frames, states = setup.hmm.front_end.begin().push(samples, True), setup.hmm.fusion.sources["states"]
    spans = recording.spans(setup.hmm.front_end.step, len(frames), _STATES)
    scores = _likelihoods(Hmm(states.emissions, states.self_loops), frames, spans) + _log_priors(setup.hmm)
    return _errors(scores[:, 1:], recording.labels), _errors(logits[:, 1:], recording.labels)


def _log_priors(model: Model) -> np.ndarray:
    """How often each unit occurs in the long run of the model's trigram."""
    following = np.exp(model.phone_ngram.log_probabilities)
    pairs = np.ones(following.shape[:2])
    for _ in range(30):
        pairs = np.einsum("ab,abc->bc", pairs, following)
    return np.log(pairs.sum(axis=0) / pairs.sum())


def _errors(scores: np.ndarray, labels: np.ndarray) -> Rate:
    return Rate(int((scores.argmax(axis=1) != labels).sum()), len(labels))
