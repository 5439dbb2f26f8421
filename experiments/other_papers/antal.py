"""Tables 2, 3 and 5: free phone recognition with no durations, with explicit ones, and with the weight β."""

from dataclasses import replace
from typing import Any

import numpy as np

from experiments.oasis_paper.common import markdown, paired
from experiments.other_papers.common import Setup
from oasis.evaluation.error_rates import Edits, Rate, align, count_edits, phones_of
from oasis.features.streaming import RATE
from oasis.language.phone_loop import PhoneLoop, PhoneNgram
from oasis.papers.antal import recipe
from oasis.papers.common.aligned_frames import AlignedFrames
from oasis.search import Beam, Search, Table
from oasis.sources.tables.builder import TableBuilder
from oasis.training.hmm.mixtures import fit_mixtures

_HOURS = 2.0
_ROWS: dict[str, dict[str, Any]] = {
    "none (β = 0)": {"beta": 0.0},
    **{f"{least}..50 frames": {"durations": "overall", "shortest": least} for least in (2, 3, 4, 5)},
    "each phone's own": {"durations": "each-phone", "outliers": 0.0},
    **{f"β = {beta}": {"beta": float(beta)} for beta in (5, 11, 15, 17, 20, 30)},
    "β = 15, follow matrix": {"beta": 15.0, "follow_matrix": True},
}


def durations(setup: Setup) -> str:
    data, clips = setup.corpus("read"), setup.clips("dev/read")
    settings = recipe.Settings(durations="implicit", hours=_HOURS * setup.scale, degraded=False, follow_matrix=False)
    corpus = AlignedFrames.for_training(data, settings)
    mixtures = fit_mixtures(corpus.frames, corpus.frame_units, corpus.n_units, settings.gaussians)
    recordings = [settings.front_end.begin().push(clip.samples(RATE), True) for clip in clips]
    no_repeats = np.diag([0, *[-np.inf] * (corpus.n_units - 1)])  # or a phone could be cut in two at no cost
    edits: dict[str, list[Edits]] = {}
    for name, changes in _ROWS.items():
        model = recipe.model_of(data, corpus, mixtures, replace(settings, **changes))
        allowed = no_repeats + (0 if model.phone_ngram is None else model.phone_ngram.log_probabilities)
        decoder, edits[name] = model.decoder(PhoneLoop(model.units, PhoneNgram(allowed))), []
        for clip, frames in zip(clips, recordings, strict=True):
            blocks = TableBuilder(model.fusion, model.segmentation, corpus.n_units).push(frames, last=True)
            table = Table.joined([model.fusion.table(block) for block in blocks])
            heard = decoder.decode(table, Search(pruning=(Beam(10.0 if model.topology else 3.0),)))[0].labels
            edits[name].append(count_edits(align(phones_of(clip.phones or ()), phones_of(heard))))

    rows, errors = [], {}
    for name, counts in edits.items():
        hits, substituted, deleted, inserted = 100 * np.sum(counts, axis=0) / np.sum(counts, axis=0)[:3].sum()
        rows.append([name, *(f"{each:.1f}" for each in (deleted, inserted, substituted, hits - inserted, hits))])
        errors[name] = [Rate(sum(each[1:]), sum(each[:3])) for each in counts]
    best = [
        min(
            (name for name in errors if mark in name and "follow" not in name),
            key=lambda n: sum(errors[n], Rate()).count,
        )
        for mark in ("frames", "β")
    ]
    gap = paired(clips, *(errors[name] for name in best))[2]
    return (
        f"Trained on {len(corpus.frames) / 360_000:.1f} hours; {sum(errors[best[0]], Rate()).total} phones tested.\n\n"
        + markdown(["Durations", "Deleted", "Inserted", "Substituted", "Accuracy", "Correct"], rows)
        + f"\n\nError with {best[1]} less that with {best[0]}: {gap}"
    )
