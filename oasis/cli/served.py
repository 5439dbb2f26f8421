"""The options that say which grammars `oasis serve` has, and what they are called."""

import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from oasis.cli.options import LanguageOptions, ModelOptions
from oasis.cli.signatures import Option
from oasis.errors import UsageError

if TYPE_CHECKING:
    from oasis import Model
    from oasis.model.variants import Fitter


@dataclass(frozen=True)
class ServedOptions(LanguageOptions):
    grammar: Annotated[
        list[str] | None,
        Option("--grammar", "-g", metavar="[NAME=]GRAMMAR", help="May be repeated. The first is the default."),
    ] = None  # type: ignore[assignment]

    def single(self, grammar: str | None = None) -> LanguageOptions:
        return LanguageOptions(**{**vars(self), "grammar": grammar})

    def by_name(self) -> dict[str, LanguageOptions]:
        """A name is the file's stem, unless it is given."""
        found = {} if self.grammar else {"phones": self.single()}
        for given in self.grammar or ():
            named = re.fullmatch(r"([\w.-]+)=(.+)", given)
            name, grammar = named.groups() if named and not Path(given).exists() else (_stem(given), given)
            if name in found:
                raise UsageError(f"two grammars are named {name!r}; name one yourself, as in -g other={grammar}")
            found[name] = self.single(grammar)
        return found


def _stem(grammar: str) -> str:
    builtin = re.match(r"builtin:([^?]*)", grammar, re.IGNORECASE)
    return Path(builtin[1] if builtin else grammar).stem


class SharedModel(ModelOptions):
    """All grammars have one copy of the networks, through every reload. Only the lexicon is read again."""

    def load(self, fit: "Fitter | None" = None) -> "Model":
        model = _loaded(replace(self, lexicon=None))
        if self.lexicon is None:
            return model
        return replace(model, lexicon=model.lexicon.extended(self.lexicon, model.units))


_loaded = cache(ModelOptions.load)
