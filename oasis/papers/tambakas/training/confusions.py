"""The confusion matrix of a model's free phone loop, as the costs of a weighted edit distance."""

import numpy as np

from oasis.evaluation.error_rates import align
from oasis.language.phone_loop import PhoneLoop
from oasis.model import Model
from oasis.papers.common.aligned_frames import AlignedFrames
from oasis.search import Table
from oasis.sources.tables.builder import TableBuilder

_FRAMES = 150_000  # enough to count on
_PRIOR_COUNT = 10.0  # for each unit, spread over all that it might be heard as


def confusion_costs(model: Model, corpus: AlignedFrames) -> np.ndarray:
    """Minus the log of how much likelier the column is heard for the row than by chance. Unit 0 stands for nothing."""
    loop, counts = model.decoder(PhoneLoop(model.units)), np.zeros((corpus.n_units, corpus.n_units))
    for segments in corpus.by_utterance():
        if (start := corpus.spans[segments[0], 0]) > _FRAMES:
            break
        frames = corpus.frames[start : corpus.spans[segments[-1], 1]]
        blocks = TableBuilder(model.fusion, model.segmentation, corpus.n_units).push(frames, last=True)
        table = Table.joined([model.fusion.table(block) for block in blocks])
        heard = [each.unit for found in loop.decode(table, model.phone_search) for each in found.segments if each.unit]
        said = [str(unit) for unit in corpus.units[segments].tolist() if unit]
        for pair in align(said, list(map(str, heard))):
            counts[int(pair.said or 0), int(pair.heard or 0)] += 1
    unigram = (counts.sum(axis=0) + 1) / (counts.sum() + corpus.n_units)
    counts += _PRIOR_COUNT * unigram
    counts[0, 0] = counts[1:].sum()  # the places where nothing was inserted
    costs = -np.log(counts / counts.sum(axis=1, keepdims=True))
    costs[:, 1:] += np.log(unigram[1:])
    return costs.astype(np.float32)
