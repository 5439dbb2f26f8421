from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

from oasis._support.terminal import say
from oasis.cli.options import Corpora, Json, LanguageOptions, ModelOptions, Seed
from oasis.cli.output import print_json
from oasis.cli.signatures import Option


def tune(
    corpora: Corpora,
    language: LanguageOptions,
    model: ModelOptions,
    output: Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="Save the tuned model.")] = None,
    tries: Annotated[int, Option(min=10, metavar="N", help="About how many settings to try.")] = 200,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Find the exponents and the insertion penalty that give the fewest errors on labelled recordings."""
    from oasis.corpus import read_corpus
    from oasis.evaluation.speakers import warn_of_trained_speakers
    from oasis.language.declared import declared_language
    from oasis.model.catalogue.storage import stored
    from oasis.model.files import check_destination
    from oasis.training.card import with_tuning
    from oasis.training.learning_sources import fit_source
    from oasis.training.tuning import exponents

    if output is not None:
        check_destination(output)
    clips = [clip for corpus in corpora for clip in read_corpus(corpus)]
    task, original = language.load(), model.stored()
    model = replace(model, language=model.language or declared_language(task, original.lexicon))
    loaded = model.applied_to(original, partial(fit_source, clips=clips))
    if output is not None:  # a part that cannot be saved is refused now, not in an hour
        stored({**loaded.fusion.sources, **loaded.sentence_fusion.sources, "search": loaded.search}, {}, str(output))
    warn_of_trained_speakers(loaded, {clip.speaker for clip in clips}, model.model)
    added = [name for name, exponent in loaded.exponents.items() if exponent and not original.exponents.get(name)]
    tuned, before, after = exponents.tune(
        loaded, clips, task, tries, seed, fillers=language.filler_list, new_sources=added
    )
    if output is not None:
        spoken = "free phones" if language.grammar is None else f"the grammar {Path(language.grammar).name}"
        tuned_on = f"{len(clips)} clips of {', '.join(corpus.name for corpus in corpora)}, with {spoken}"
        replace(tuned, card=with_tuning(tuned.card, tuned, added, tuned_on, before, after)).save(output)
    g2 = (tuned.phone_search if language.phones else tuned.search).g2
    weights = {name: getattr(g2, name) for name in ("language_exponent", "insertion_penalty")}
    if as_json:
        errors = {"error_before": round(before, 2), "error_after": round(after, 2)}
        print_json({**errors, "added": added, "exponents": tuned.exponents, **weights})
    else:
        baseline = f" (without {', '.join(added)})" if added else ""
        say(f"Error on these recordings, with rejection off: {before:.2f}% before{baseline}, {after:.2f}% after")
        for name, value in {**tuned.exponents, **weights}.items():
            say(f"{name.replace('_', ' '):20}{value:g}")
