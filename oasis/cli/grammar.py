"""oasis grammar check, match and export."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import click

from oasis._support.terminal import say, tell
from oasis.cli.home import HomeOptions
from oasis.cli.options import AllowFolders, Language, ModelOptions, Wake, wake_words
from oasis.cli.output import print_json
from oasis.cli.signatures import Argument, Option, command_of
from oasis.errors import LexiconError, UsageError

if TYPE_CHECKING:
    from oasis.language.pronunciation import Lexicon


_SHOWN = 20  # lines of one kind, without --all
_GRAMMARS = "A file, a bundled name such as lights, or builtin:NAME."

Strict = Annotated[bool, Option("--strict", help="Refuse a file that breaks its standard.")]


def check(
    source: Annotated[str | None, Argument(metavar="[GRAMMAR]", help=_GRAMMARS)] = None,
    wake: Wake = None,
    strict: Strict = False,
    allow_folders: AllowFolders = None,
    model: Annotated[str | None, Option(metavar="NAME|DIR", help="Pronounce as this model does.")] = None,
    lexicon: Annotated[Path | None, Option(metavar="FILE", help="Your own pronunciations.")] = None,
    language: Language = None,
    show_all: Annotated[bool, Option("--all", help="Do not shorten long lists.")] = False,
) -> None:
    """Report every fault, guessed pronunciations, phrases that sound alike, sample sentences, and weak wake words."""
    from oasis.language.grammar import Grammar

    if source is None and not wake:
        raise UsageError("give a grammar, or --wake PHRASE")
    if wake:
        _check_wake_words(wake, ModelOptions(model or "en", lexicon, language=language))
    if source is None:
        return
    grammar = Grammar.load(source, strict=strict, allow_folders=allow_folders or ())
    pronunciations, units = _pronunciations(model, lexicon, language, grammar)
    review = grammar.review(pronunciations, units)

    def shortened(lines: list[str]) -> list[str]:
        left_out = 0 if show_all else len(lines) - _SHOWN
        return [*lines[:_SHOWN], f"and {left_out:,} more; --all lists them"] if left_out > 1 else lines

    for warning in review.warnings:
        tell(warning)
    if review.unpronounced and (model or lexicon):
        raise LexiconError("\n".join(shortened(review.unpronounced)))
    for warning in shortened(review.unpronounced):
        tell(warning)
    but = ", but an English model cannot hear the phrases with those words" if review.unpronounced else ""
    say(f"{source} is valid{but}.")
    sections = {
        "Active rules": list(grammar.active),
        "Guessed pronunciations, as lines to correct in a --lexicon file": list(
            map(pronunciations.entry_for, review.guessed)
        ),
        "Phrases that sound alike": [
            f'{place}: "{first}" and "{second}" {"sound the same" if same else "differ by one sound"}'
            for first, second, same, place in review.alike
        ],
        "Sample sentences": review.samples,
    }
    for heading, lines in sections.items():
        if lines:
            say("", f"{heading}:", *(f"  {line}" for line in shortened(lines)))


def match(
    home: HomeOptions,
    sources: Annotated[list[str] | None, Argument(metavar="[GRAMMAR]", help=_GRAMMARS)] = None,
    *,
    text: Annotated[str, Argument(metavar="TEXT", help="What might be said, in quotes.")],
    language: Language = None,
    lexicon: Annotated[Path | None, Option(metavar="FILE", help="Your own pronunciations, for a home.")] = None,
    strict: Strict = False,
    allow_folders: AllowFolders = None,
    rules: Annotated[list[str] | None, Option("--rule", metavar="NAME", help="Make only these rules active.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Try typed text. Without a match, say how far it got and which words could follow."""
    from oasis.language.grammar import Grammar

    if len(sources or ()) != (home == HomeOptions()) or (sources and (language or lexicon)):
        raise UsageError("give a GRAMMAR, or --home-assistant URL with its options; then the TEXT in quotes")
    if sources:
        follower, grammar = None, Grammar.load(sources[0], strict=strict, allow_folders=allow_folders or ())
    else:
        grammar = (follower := home.follower(language)).grammar()
    if rules:
        grammar.deactivate(*grammar.active)
        grammar.activate(*rules)
    text = text.encode(errors="surrogateescape").decode(errors="replace")  # UTF-8 in any locale
    result, reasons = grammar.match(text), list[str]()
    if follower:
        from oasis.server.home.explaining import explained

        spoken = grammar.spoken(*_pronunciations(None, lexicon, follower.language, grammar))
        result, reasons = explained(result, text, follower, spoken)
    if as_json:
        fields = asdict(result)
        if result:  # these two only explain a no-match
            del fields["matched"], fields["expected"]
        print_json({"status": result.status, **fields, **({"why": reasons} if reasons else {})})
    elif result:
        say(f"match: {result.text}", f"rule: {result.rule}")
        for name, value in (("slots", result.slots), ("tags", result.tags)):
            if value:
                say(f"{name}: {json.dumps(value, ensure_ascii=False)}")
    else:
        more = len(result.expected) - 2 * _SHOWN
        words_first = sorted(result.expected, key=lambda word: word[:1].isdigit())  # a range would fill the line
        following = ", ".join(words_first[: 2 * _SHOWN]) + (f", and {more:,} more" if more > 0 else "")
        say("no-match", *(f"why: {reason}" for reason in reasons))
        say(f"got as far as: {result.matched or '(the start)'}")
        say(f"could follow: {following or '(nothing)'}")


def export(
    home: HomeOptions,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The YAML file to write.")],
    language: Language = None,
) -> None:
    """Write the grammar that `oasis serve --home-assistant` would hear, as hassil's templates."""
    from oasis._support.outputs import check_file, write_file

    check_file(output)
    sentences = home.follower(language).sentences()  # first, since it tells of a missing extra
    from oasis.server.home.sentences import as_yaml, grammar_of

    intents = grammar_of(sentences).active
    write_file(output, as_yaml(sentences))
    tell(f"Wrote {len(intents)} intents to {output}")


def _check_wake_words(phrases: list[str], options: ModelOptions) -> None:
    from oasis.recognizer import Recognizer
    from oasis.recognizer.live.wake_review import wake_word_warning

    model = options.load()
    recognizer = Recognizer(model=model, wake=wake_words(phrases))
    for word in recognizer.guessed:
        say(f"Guessed a pronunciation, which --lexicon can correct: {model.lexicon.entry_for(word)}")
    for phrase in recognizer.wake:
        warning = wake_word_warning(phrase, model)
        (tell if warning else say)(warning or f"{phrase!r} is long and rare enough for a wake word.")


def _pronunciations(
    model: str | None, own: Path | None, language: str | None, grammar: object
) -> "tuple[Lexicon, list[str]]":
    from oasis.language.declared import declared_language
    from oasis.language.pronunciation import Lexicon
    from oasis.language.pronunciation.english import English

    if model is None:
        lexicon, units = Lexicon.english(), ["sil", *sorted(English.phones or ())]
    else:
        from oasis.model import Model

        loaded = Model.load(model)
        lexicon, units = loaded.lexicon, list(loaded.units)
    if language := language or declared_language(grammar, lexicon):
        lexicon = lexicon.in_language(language)
    if own:
        lexicon = lexicon.extended(own, units)
    return lexicon, units


grammar = click.Group(
    "grammar",
    [command_of(check), command_of(match), command_of(export)],
    help="Check a grammar, try typed text on it, or export a home's.",
)
