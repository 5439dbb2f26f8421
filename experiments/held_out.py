"""What a second pass adds, on speech that its training never heard. Its settings are chosen by this.

    python -m experiments.held_out MODEL CORPUS... --from MODEL --work DIR [--unseen MANIFEST] [--parts PART...]

Give the corpora, the starting model and the work folder of that training, so that the same speakers are held out.
Figures are errors in percent, with rejection off.

match       Each kind of head, alone and fused. The speech is put into simulated scenes, and meets random grammars whose
            words sound like what was said. `--unseen` is a whole corpus that training left out.
languages   Each language's sentences, against a loop of their words.
forgetting  The letters of free text, beside those of the published Whisper tiny in its full window.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from experiments.oasis_paper.common import markdown
from oasis import Grammar, Model
from oasis.corpus import read_corpus
from oasis.evaluation.error_rates import Rate, edit_distance
from oasis.features.streaming import RATE
from oasis.language import one_of, repeat
from oasis.model.variants import with_language
from oasis.training.data.records import AlignedClip, TrainingData
from oasis.training.preparation import prepare
from oasis.training.tuning.passes import heard
from oasis.training.tuning.random_grammars import RandomGrammars, random_grammars
from oasis.training.tuning.scenes import Scenes
from oasis.training.tuning.simulated_speech import SimulatedSpeech, phrases, trimmed_words
from oasis.training.workspace import Workspace
from oasis.whisper import files
from oasis.whisper.checkpoints import LONGEST, Published
from oasis.whisper.listening import Listening
from oasis.whisper.network import Network
from oasis.whisper.tokens import as_spoken, code_of

SEGMENTS = {"second-phone": 1.0, "second-anti-phone": 1.25, "second-frames": 0.25}
HMM = {"second-hmm": 0.5}
DIGITS = "zero oh one two three four five six seven eight nine".split()
LEAST_CLIPS, MOST_CLIPS = 8, 12  # of a language, or of an English corpus

Trial = tuple[str, SimulatedSpeech, Grammar]  # the first is its column
Errors = dict[str, dict[str, Rate]]


def never_skipped(model: Model, **changes: float) -> Model:
    return replace(model, second_pass=replace(model.second_pass, sure=1.0, **changes))


def heads_alone(model: Model, segments: float, hmm: float) -> Model:
    exponents = {name: segments * each for name, each in SEGMENTS.items()} | {n: hmm * e for n, e in HMM.items()}
    return never_skipped(model.with_exponents(exponents), first_pass=0, decoder=0)


def confusable(said: tuple[str, ...], grammars: RandomGrammars, rng: np.random.Generator) -> Grammar:
    """A few words get their neighbours in sound as choices. Letters and digits may come in any number and order."""
    if len(said) > 2 and all(len(word) == 1 or word in DIGITS for word in said):
        return loop_of([*"abcdefghijklmnopqrstuvwxyz", *DIGITS])
    at, grammar = set(rng.choice(len(said), min(len(said), 3), replace=False).tolist()), Grammar()
    choices = [{word, *(grammars.neighbour(word, rng) for _ in range(3 * (k in at)))} for k, word in enumerate(said)]
    grammar.add_rule("trial", *(one_of(*sorted(words)) for words in choices))
    return grammar


def loop_of(words: Iterable[str]) -> Grammar:
    (grammar := Grammar()).add_rule("trial", repeat(one_of(*words)))
    return grammar


def trials_of(data: TrainingData, grammars: RandomGrammars, unseen: Path | None) -> Iterator[Trial]:
    rng, scenes = np.random.default_rng(1), Scenes(data)
    columns = {"Phrases": phrases(data, 900, rng, scenes.around)}
    columns["Trimmed words"] = trimmed_words(data, 400, rng, scenes.around)
    if unseen is not None:
        clips = read_corpus(unseen)
        columns["The unseen corpus"] = (
            SimulatedSpeech(scenes.around(clip.samples(RATE), rng), tuple(as_spoken(clip.text).split()), (), 0)
            for clip in [clips[at] for at in rng.permutation(len(clips))[:500]]
        )
    for column, speech in columns.items():
        for each in speech:
            yield column, each, confusable(each.words, grammars, rng)


def errors_of(models: Mapping[str, Model], trials: Iterable[Trial]) -> Errors:
    errors: Errors = {name: defaultdict(Rate) for name in models}
    for column, speech, grammar in trials:
        said = as_spoken(" ".join(speech.words)).split()
        for name, words in zip(models, heard(list(models.values()), speech, grammar), strict=True):
            errors[name][column] += Rate(edit_distance(said, as_spoken(" ".join(words)).split()), len(said))
    return errors


def match(model: Model, data: TrainingData, unseen: Path | None) -> Errors:
    grammars = random_grammars(data)
    model = replace(model, lexicon=grammars.lexicon)
    variants = {
        "The first pass": model.first_pass(),
        "Second pass: segments": heads_alone(model, 1, 0),
        "Second pass: HMM": heads_alone(model, 0, 1),
        "Second pass: both": heads_alone(model, 0.5, 0.5),
        "Both passes": never_skipped(model, decoder=0),
        "With the decoder": never_skipped(model),
        "Asked only in doubt": model,
    }
    return errors_of(variants, trials_of(data, grammars, unseen))


def grouped(data: TrainingData, utterances: Sequence[AlignedClip]) -> dict[str, list[AlignedClip]]:
    """By language, and those without one by their folder."""
    groups = defaultdict(list)
    for at in np.random.default_rng(0).permutation(len(utterances)):
        clip = data.clips[utterances[at].clip]
        groups[clip.language if utterances is data.held_out_foreign else clip.audio.parent.name].append(utterances[at])
    return {name: each[:MOST_CLIPS] for name, each in sorted(groups.items()) if len(each) >= LEAST_CLIPS}


def languages(model: Model, data: TrainingData, _: Path | None) -> Errors:
    errors = {}
    for language, utterances in grouped(data, data.held_out_foreign).items():
        abroad, grammar = with_language(model, language), loop_of({w.lower() for u in utterances for w in u.words})
        variants = {"One pass": abroad.first_pass(), "No decoder": never_skipped(abroad, decoder=0), "All": abroad}
        speech = (SimulatedSpeech(data.clips[each.clip].samples(RATE), each.words, (), 0) for each in utterances)
        found = errors_of(variants, ((language, each, grammar) for each in speech))
        errors[language] = {name: rates[language] for name, rates in found.items()}
    return errors


def forgetting(model: Model, data: TrainingData, _: Path | None) -> Errors:
    published, own, errors = Network(Published(files.folder_of("whisper-tiny"))), model.second_pass.network(), {}
    groups = [(f"English: {name}", "en", each) for name, each in grouped(data, data.held_out).items()]
    groups += [(name, code_of(name), each) for name, each in grouped(data, data.held_out_foreign).items()]
    for name, language, utterances in (group for group in groups if own.special(group[1]) is not None):
        errors[name] = defaultdict(Rate)
        for utterance in utterances:
            samples, said = data.clips[utterance.clip].samples(RATE)[:LONGEST], as_spoken(" ".join(utterance.words))
            for column, network, padding in ("Published", published, LONGEST - len(samples)), ("Ours", own, 0):
                listening = Listening(network, np.pad(samples, (0, padding)), language)
                listening.scores([said])  # which tells it how long it may write
                errors[name][column] += Rate(
                    edit_distance(said, as_spoken(" ".join(listening.own_reading().words))), len(said)
                )
    return errors


def main() -> None:
    parts = {part.__name__: part for part in (match, languages, forgetting)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model")
    parser.add_argument("corpora", nargs="+")
    parser.add_argument("--from", dest="start", required=True)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--unseen", type=Path)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    options = parser.parse_args()
    start = Model.load(options.start)
    data = prepare(list(map(read_corpus, options.corpora)), start.lexicon, Workspace(options.work), 0, 1, start)
    for name in options.parts:
        print(table_of(parts[name](Model.load(options.model), data, options.unseen)), end="\n\n", flush=True)


def table_of(errors: Errors) -> str:
    columns = list(next(iter(errors.values())))
    rows = [[name, *(f"{rates[column].percent:.1f}" for column in columns)] for name, rates in errors.items()]
    return markdown(["", *columns], rows)


if __name__ == "__main__":
    main()
