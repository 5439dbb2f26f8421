"""Table 2 and figures 3 to 6: phones classified from each part, at each length, in five folds of speakers."""

import numpy as np

from experiments.oasis_paper.common import markdown
from experiments.other_papers.common import Setup, folds_of, pooled
from oasis.evaluation.comparison.tables import described
from oasis.evaluation.statistics import difference
from oasis.papers.common.aligned_frames import AlignedFrames
from oasis.papers.common.moments import averages_over
from oasis.papers.driaunys import recipe
from oasis.papers.driaunys.templates import Part, part_of
from oasis.papers.driaunys.training import fit_templates
from oasis.training.classifiers.perceptrons import Labelled
from oasis.training.data.recordings import balanced

_HOURS = 1.5
_LEAST_EXAMPLES = 150  # a covariance of 39 features needs them
_PARTS: tuple[Part, ...] = "first", "middle", "last"
_LENGTHS = range(2, 9)
_CLASSES = {
    "vowels": "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW",
    "semivowels": "L M N NG R W Y",  # the paper counts nasals here
    "plosives": "B D G K P T",
    "fricatives": "CH DH F HH JH S SH TH V Z ZH",
}


def parts(setup: Setup) -> str:
    data = setup.corpus("an4", "commands")
    utterances = balanced([*data.training, *data.held_out], _HOURS * setup.scale, np.random.default_rng(0))
    corpus = AlignedFrames.of(data, utterances, recipe.Settings(degraded=False))
    kept = (corpus.units > 0) & (np.bincount(corpus.units)[corpus.units] >= _LEAST_EXAMPLES)
    units, labels = np.unique(corpus.units[kept], return_inverse=True)
    speakers = np.array([utterance.speaker for utterance in utterances])[corpus.utterances[kept]]
    folds = folds_of(speakers.tolist())

    def distances(part: Part, length: int) -> np.ndarray:
        """The paper's, and those with log determinants."""
        averages = averages_over(corpus.frames, part_of(corpus.spans[kept], part, length))
        found = np.empty((2, len(labels), len(units)), np.float32)
        for is_test in (folds == fold for fold in np.unique(folds)):
            source = fit_templates(Labelled(averages[~is_test], labels[~is_test]), len(units), part, length, 0, True)
            found[1, is_test] = source.distances(averages[is_test])
            found[0, is_test] = found[1, is_test] - source.offsets
        return found

    wrong: dict[tuple[str, int], np.ndarray] = {}
    whole = distances("whole", 1).argmin(axis=2) != labels
    for length in _LENGTHS:
        each = {str(part): distances(part, length) for part in _PARTS}
        each["all three"] = np.sum(list(each.values()), axis=0)
        wrong |= {(part, length): found.argmin(axis=2) != labels for part, found in each.items()}

    names, everything = np.array(data.units)[units][labels], np.ones(len(labels), bool)
    views = {"all": (0, everything), **{name: (0, np.isin(names, phones.split())) for name, phones in _CLASSES.items()}}
    rows = [
        [
            view,
            part,
            *(f"{100 - 100 * errors[at].mean():.1f}" for errors in (*(wrong[part, n] for n in _LENGTHS), whole)),
        ]
        for view, at in (views | {"all, with determinants": (1, everything)}).items()
        for part in (*_PARTS, "all three")
    ]
    gaps = [
        f"{part} {described(difference(pooled(speakers, wrong[part, 6][0]), pooled(speakers, whole[0])), '+')}"
        for part in (*_PARTS, "all three")
    ]
    return (
        f"{len(labels):,} phones of {len(units)} kinds from {len(set(speakers))} speakers.\n\n"
        + markdown(["Phones", "Part", *(f"{n} frames" for n in _LENGTHS), "Whole phone"], rows)
        + f"\n\nAccuracy with 6 frames less that of the whole phone: {', '.join(gaps)}"
    )
