"""Tables 3 to 8 and 13, and figure 12: front ends, triphones, groups of speakers, and whole words."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from experiments.oasis_paper.common import markdown, paired, with_interval
from experiments.other_papers.common import Setup, accuracy, only, tables, trained, word_errors
from oasis import Grammar, Model
from oasis.corpus import Clip
from oasis.evaluation.error_rates import Rate
from oasis.language.pronunciation import Lexicon
from oasis.papers.common.linear_prediction import LinearPrediction
from oasis.papers.common.mel_cepstra import MelCepstra
from oasis.papers.common.short_time import LogEnergy, ShortTime, ZeroCrossings
from oasis.papers.dumitru.homomorphic import Formants, RealCepstra
from oasis.papers.dumitru.plp import PerceptualLinearPrediction
from oasis.search import Beam, Product, Search
from oasis.training.data.records import TrainingData

MFCC_D_A = ShortTime((MelCepstra(),))
_MFCC_0, _PLP = MelCepstra(zeroth=True), ShortTime((PerceptualLinearPrediction(),), 0)
_MAIN = {"MFCC_D_A (36)": MFCC_D_A, "LPC cepstra (12)": ShortTime((LinearPrediction(),), 0), "PLP (5)": _PLP}
_OTHERS = {
    "MFCC_0 (13)": ShortTime((_MFCC_0,), 0),
    "MFCC_0_E (14)": ShortTime((_MFCC_0, LogEnergy()), 0),
    "MFCC_0_D (26)": ShortTime((_MFCC_0,), 1),
    "MFCC_0_D_A (39)": ShortTime((_MFCC_0,)),
    "MFCC_E_D_A (39)": ShortTime((MelCepstra(), LogEnergy())),
    "LPC predictor (12)": ShortTime((LinearPrediction(form="predictor"),), 0),
    "Real cepstra (12)": ShortTime((RealCepstra(),), 0),
    "Formants, E, zero crossings (5)": ShortTime((Formants(), LogEnergy(), ZeroCrossings()), 0),
}
_SIZE = {"gaussians": 4, "passes": 1, "degraded": False, "states": 3}
_SEARCHES = [Search(Product(exponent), pruning=(Beam(25.0),)) for exponent in (0.5, 1.0, 1.7)]
_DIGITS = "zero one two three four five six seven eight nine"  # as the Arabic files are named


def front_ends(setup: Setup) -> str:
    clips, rows = setup.clips("dev/an4"), []
    for name, front_end in (_MAIN | _OTHERS).items():
        systems = ("hmm", "triphone") if name in _MAIN else ("hmm",)
        errors = [_on_an4(setup, system, setup.corpus("an4"), front_end=front_end)[1] for system in systems]
        rest = [accuracy(errors[1]), paired(clips, errors[1], errors[0])[2]] if name in _MAIN else ["", ""]
        rows.append([name, accuracy(errors[0]), *rest])
    return markdown(["Front end", "Monophones", "Triphones", "Gain"], rows)


def tying(setup: Setup) -> str:
    rows = []
    for threshold in (300, 1800, 6000):
        model, errors = _on_an4(setup, "triphone", setup.corpus("an4"), threshold=threshold, least_frames=30)
        assert model.topology is not None
        rows.append([threshold, model.topology.n_states - 3 * len(model.units), accuracy(errors)])
    return markdown(["Threshold", "Tied states", "Word accuracy"], rows)


def groups(setup: Setup) -> str:
    clips, rows = setup.clips("dev/an4"), []
    for prefixes in (*((group,) for group in setup.groups), tuple(setup.groups)):
        data = only(setup.corpus("an4"), lambda utterance: utterance.speaker.startswith(prefixes))  # noqa: B023
        for system in ("hmm", "triphone"):
            pairs = list(zip(clips, _on_an4(setup, system, data)[1], strict=True))
            tested = [[rate for clip, rate in pairs if clip.speaker.startswith(group)] for group in setup.groups]
            speakers = len({utterance.speaker for utterance in data.training})
            rows.append([f"{' and '.join(prefixes)} ({speakers})", system, *map(accuracy, tested)])
    names = {clip.speaker for clip in clips}
    header = [f"Tested on {group} ({sum(name.startswith(group) for name in names)})" for group in setup.groups]
    return markdown(["Trained on (speakers)", "System", *header], rows)


def words(setup: Setup) -> str:
    """Each speaker's last recording of each digit is kept out of training, to test known speakers on."""
    training, new = (
        [clip for clip in setup.clips(name) if clip.audio.name.split("_")[0] in _DIGITS.split()]
        for name in ("arabic/train", "arabic/dev")
    )
    last = set({(clip.speaker, clip.text): clip for clip in training}.values())
    data = setup.aligned([[clip for clip in training if clip not in last]], Lexicon.words())
    enrolled = Counter(utterance.speaker for utterance in data.training)
    known = [clip for clip in training if clip in last and clip.speaker in enrolled]
    grammar, rows = Grammar.from_phrases(data.units[1:]), []
    for name, front_end in ("MFCC_0 (13)", _OTHERS["MFCC_0 (13)"]), ("PLP (5)", _PLP):
        for system, settings in (
            ("hmm", {"gaussians": 4}),
            ("svm", {"examples": 150}),
            ("hybrid", {"hidden_units": 100}),
        ):
            model = trained(system, data, front_end=front_end, states=5, degraded=False, **settings)
            errors = [with_interval(clips, _errors(model, grammar, clips, [model.search])[0]) for clips in (known, new)]
            rows.append([system, name, *errors])
    sizes = f"Trained on {len(data.training)} clips; tested on {len(known)} of known speakers and {len(new)} of new."
    return f"{sizes}\n\n" + markdown(["System", "Front end", "Error, known", "Error, new"], rows)


def _on_an4(setup: Setup, system: str, data: TrainingData, **settings: Any) -> tuple[Model, list[Rate]]:
    """Front ends of different widths need different weights for the grammar, so the held-out speakers choose one."""
    model, grammar = trained(system, data, **{"front_end": MFCC_D_A, **_SIZE, **settings}), setup.grammar("an4")
    held_out = [data.clips[utterance.clip] for utterance in setup.corpus("an4").held_out[::3]]
    counts = [sum(rates, Rate()).count for rates in _errors(model, grammar, held_out, _SEARCHES)]
    return model, _errors(model, grammar, setup.clips("dev/an4"), [_SEARCHES[counts.index(min(counts))]])[0]


def _errors(model: Model, grammar: Grammar, clips: Sequence[Clip], searches: Sequence[Search]) -> list[list[Rate]]:
    decoder = model.decoder(grammar.spoken(model.lexicon, model.units))
    scored = list(zip(tables(model, clips), clips, strict=True))
    return [[word_errors(decoder, search, *each) for each in scored] for search in searches]
