"""oasis grammar check and oasis grammar match."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from oasis.cli.output import print_json, printable
from oasis.errors import LexiconError

if TYPE_CHECKING:
    from oasis.language.pronunciation import Lexicon

app = typer.Typer(help="Check a grammar, or try typed text on it.", no_args_is_help=True)

_SHOWN = 20  # lines of one kind, without --all

GrammarArgument = Annotated[
    str, typer.Argument(metavar="GRAMMAR", help="A file, a bundled name such as lights, or builtin:NAME.")
]
Strict = Annotated[bool, typer.Option("--strict", help="Refuse a file that breaks its standard.")]


@app.command()
def check(
    source: GrammarArgument,
    strict: Strict = False,
    model: Annotated[str | None, typer.Option(metavar="NAME|DIR", help="Pronounce as this model does.")] = None,
    lexicon: Annotated[Path | None, typer.Option(metavar="FILE", help="Your own pronunciations.")] = None,
    show_all: Annotated[bool, typer.Option("--all", help="Do not shorten long lists.")] = False,
) -> None:
    """Report every fault, guessed pronunciations, phrases that sound alike, and sample sentences."""
    from oasis.language.grammar import Grammar

    grammar = Grammar.load(source, strict=strict)
    review = grammar.review(*_pronunciations(model, lexicon))

    def shortened(lines: list[str]) -> list[str]:
        left_out = 0 if show_all else len(lines) - _SHOWN
        return [*lines[:_SHOWN], f"and {left_out:,} more; --all lists them"] if left_out > 1 else lines

    for warning in review.warnings:
        typer.echo(printable(warning), err=True)
    if review.unpronounced and (model or lexicon):
        raise LexiconError("\n".join(shortened(review.unpronounced)))
    for warning in shortened(review.unpronounced):
        typer.echo(printable(warning), err=True)
    typer.echo(f"{source} is valid{', but an English model cannot pronounce it' if review.unpronounced else ''}.")
    sections = {
        "Active rules": list(grammar.active),
        "Guessed pronunciations, which --lexicon can correct": [
            f"{word}  {' '.join(phones)}" for word, phones in review.guessed.items()
        ],
        "Phrases that sound alike": [
            f'{place}: "{first}" and "{second}" {"sound the same" if same else "differ by one sound"}'
            for first, second, same, place in review.alike
        ],
        "Sample sentences": review.samples,
    }
    for heading, lines in sections.items():
        if lines:
            typer.echo("\n  ".join([f"\n{heading}:", *map(printable, shortened(lines))]))


@app.command()
def match(
    source: GrammarArgument,
    text: Annotated[str, typer.Argument(metavar="TEXT", help="What might be said, in quotes.")],
    strict: Strict = False,
    rules: Annotated[
        list[str] | None, typer.Option("--rule", metavar="NAME", help="Make only these rules active.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Try typed text. Without a match, say how far it got and which words could follow."""
    from oasis.language.grammar import Grammar

    grammar = Grammar.load(source, strict=strict)
    if rules:
        grammar.deactivate(*grammar.active)
        grammar.activate(*rules)
    result = grammar.match(text.encode(errors="surrogateescape").decode(errors="replace"))  # UTF-8 in any locale
    if as_json:
        fields = asdict(result)
        if result:  # these two only explain a no-match
            del fields["matched"], fields["expected"]
        print_json({"status": result.status, **fields})
    elif result:
        typer.echo(f"match: {printable(result.text)}\nrule: {result.rule}")
        for name, value in (("slots", result.slots), ("tags", result.tags)):
            if value:
                typer.echo(f"{name}: {json.dumps(value, ensure_ascii=False)}")
    else:
        more = len(result.expected) - 2 * _SHOWN
        following = ", ".join(result.expected[: 2 * _SHOWN]) + (f", and {more:,} more" if more > 0 else "")
        typer.echo(f"no-match\ngot as far as: {result.matched or '(the start)'}")
        typer.echo(f"could follow: {printable(following) or '(nothing)'}")


def _pronunciations(model: str | None, own: Path | None) -> "tuple[Lexicon, list[str]]":
    from oasis.language.pronunciation import Lexicon
    from oasis.language.pronunciation.english import English

    if model is None:
        lexicon, units = Lexicon.english(), ["sil", *sorted(English.phones or ())]
    else:
        from oasis.model import Model

        loaded = Model.load(model)
        lexicon, units = loaded.lexicon, list(loaded.units)
    if own:
        lexicon = lexicon.extended(own, units)
    return lexicon, units
