"""The two sources in `examples/`: each is fitted and tuned as `oasis tune` does it, then measured on other speakers."""

from importlib.util import find_spec
from pathlib import Path

from experiments.oasis_paper.common import Setup, markdown, paired
from oasis import Grammar, Recognizer
from oasis.corpus import read_corpus
from oasis.evaluation.comparison import compare
from oasis.model.catalogue.calls import make
from oasis.model.catalogue.names import import_plugins
from oasis.training.learning_sources import fit_source
from oasis.training.tuning.exponents import tune

_EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
_CLIPS, _TRIES = 160, 48


def effects(setup: Setup) -> str:
    clips, grammar = read_corpus(setup.speech / "train" / "an4.jsonl"), Grammar.load(setup.speech / "tasks" / "an4.xml")
    clips, host = clips[:: max(round(len(clips) / (_CLIPS * setup.scale)), 1)], setup.with_extra_words(setup.segmental)
    models = {"none": host}
    for name in ["Duration"] + ["Wav2Vec2"] * bool(find_spec("transformers")):
        import_plugins(_EXAMPLES / f"{name.lower()}.py")
        models[name] = host.with_source(name, fit_source(host, make(name), clips))
    models = {name: tune(model, clips, grammar, _TRIES).model for name, model in models.items()}
    found = compare(
        {name: Recognizer(grammar, model=each, threshold=0) for name, each in models.items()}, setup.dev("an4")
    )
    errors, rows = {name: [each.error for each in rates] for name, rates in found.rates.items()}, []
    for figures in found.figures[1:]:
        name, speeds = figures.system, f"{found.figures[0].speed:.0f} / {figures.speed:.0f}"
        rows.append(
            [name, models[name].fusion.exponents[name], *paired(found.clips, errors["none"], errors[name]), speeds]
        )
    header = ["Word error % on `an4`", "Exponent", "Without", "With", "Difference", "Relative", "p", "Times real time"]
    return f"{markdown(header, rows)}\n\nFitted and tuned on {len(clips)} clips of `train/an4`."
