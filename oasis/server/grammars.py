"""What a client may be heard with: a served grammar by its name, or phrases of its own. Never a file."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from oasis.errors import GrammarError, UsageError
from oasis.language import Grammar, one_of, repeat
from oasis.model import Model
from oasis.recognizer import Recognizer
from oasis.server.reloading import Reloading

_MOST_WORDS, _MOST_CHARACTERS = 2000, 20_000  # of one client's phrases
_KEPT_LISTS = 16
_UNKNOWN_WORD = "[unk]"  # Vosk's; other speech always competes here
_OTHER_ORDER = 0.01  # the weight of a string of the words that is no listed phrase


class UnknownGrammar(UsageError):
    """No served grammar has that name."""


class Served(NamedTuple):
    name: str
    language: str
    current: Callable[[], Recognizer]  # may take long, after an edit


class Grammars:
    def __init__(self, by_name: Mapping[str, Reloading], language: str | None = None, **options: Any) -> None:
        """
        by_name: the first is the default. A client's phrases are heard with its model, and so in its language.
        language: to tell clients in place of each grammar's own.
        options: of the `Recognizer` of a client's phrases.
        """
        self.served = {
            name: Served(name, language or language_of(each.current()), each.current) for name, each in by_name.items()
        }
        self._options = options
        self._model: Model | None = None  # of the phrases that are kept
        self._of_phrases = lru_cache(_KEPT_LISTS)(self._made_of)

    def named(self, name: object = None) -> Served:
        """Without a name, the default."""
        if name is None or name == "":
            name = next(iter(self.served), None)
        if not isinstance(name, str) or name not in self.served:
            raise UnknownGrammar(
                f"no grammar is named {name!r:.60}; the server has: {', '.join(self.served) or 'none'}"
            )
        return self.served[name]

    def of_phrases(self, phrases: object) -> Served:
        """As in Vosk: any string of their words, and most likely a whole phrase. It may take long."""
        if not isinstance(phrases, list) or not all(isinstance(each, str) for each in phrases):
            raise GrammarError('phrases must be a list of texts, such as ["yes", "no"]')
        if sum(len(each) + 1 for each in phrases) > _MOST_CHARACTERS or len(" ".join(phrases).split()) > _MOST_WORDS:
            raise GrammarError(f"phrases may have {_MOST_WORDS} words and {_MOST_CHARACTERS} characters in all")
        spoken = (" ".join(word for word in each.split() if word.lower() != _UNKNOWN_WORD) for each in phrases)
        if (model := self.named().current().model) is not self._model:  # the lexicon has been edited
            self._model = model
            self._of_phrases.cache_clear()
        return self._of_phrases(tuple(dict.fromkeys(filter(None, spoken))))

    def _made_of(self, phrases: tuple[str, ...]) -> Served:
        if not phrases:
            raise GrammarError("the phrases hold no word")
        words = dict.fromkeys(" ".join(phrases).split())
        grammar = Grammar()
        grammar.add_rule("phrases", one_of(one_of(*phrases), repeat(one_of(*words)), weights=[1, _OTHER_ORDER]))
        recognizer = Recognizer(grammar, model=self.named().current().model, **self._options)
        return Served("phrase_list", self.named().language, lambda: recognizer)


def language_of(recognizer: Recognizer) -> str:
    return recognizer.model.lexicon.language or getattr(recognizer.grammar, "language", None) or "en"
