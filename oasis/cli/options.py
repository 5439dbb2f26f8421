"""The options that several commands share."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from oasis.cli.signatures import Argument, Option
from oasis.errors import UsageError

if TYPE_CHECKING:
    from oasis import Grammar, Model, Phones, Recognizer
    from oasis.model.variants import Fitter

_MOST_GUESSES = 8  # that are shown

Inputs = Annotated[list[Path], Argument(metavar="AUDIO|FOLDER|MANIFEST...")]
Corpora = Annotated[list[Path], Argument(metavar="MANIFEST|FOLDER...")]
Json = Annotated[bool, Option("--json", help="Print one JSON object a line.")]
Transcribe = Annotated[bool, Option("--transcribe", help="Give what is not in the grammar as free text.")]
Jobs = Annotated[int, Option(min=0, metavar="N", help="Processes to use; 0 for one on each core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on a Dask cluster: tcp://HOST:8786.")]
Rate = Annotated[int | None, Option(metavar="HZ", help="Of raw samples. 8000 for mu-law and a-law.")]
Encoding = Annotated[
    Literal["pcm", "mu-law", "a-law"] | None, Option(help="Of raw samples; pcm is 16-bit little-endian.")
]
Seed = Annotated[int, Option(min=0, metavar="N", help="The same seed gives the same model.")]


def _research(name: str, metavar: str | None, text: str) -> Any:
    return Option(name, metavar=metavar, help=text, section="Research")


Plugins = Annotated[list[Path] | None, _research("--plugin", "FILE", "Run a Python file that defines parts.")]
Sources = Annotated[list[str] | None, _research("--source", "PART", "Add a knowledge source.")]
G2 = Annotated[str | None, _research("--g2", "PART", 'For example "SegmentMean(1, -0.5)".')]
Selection = Annotated[str | None, _research("--selection", "PART", "MultiStack, BestFirst or DepthFirst.")]
Pruning = Annotated[list[str] | None, _research("--pruning", "PART", 'For example "Beam(20)", or none.')]
Stopping = Annotated[list[str] | None, _research("--stopping", "PART", 'For example "Longest(15)", or none.')]
Language = Annotated[str | None, Option("--language", metavar="CODE", help="That of the words, such as de or pt-BR.")]
AllowFolders = Annotated[
    list[Path] | None,
    Option("--allow-folder", metavar="DIR", help="Let the grammar refer to files there too. May be repeated."),
]


@dataclass(frozen=True)
class ModelOptions:
    model: Annotated[str, Option(metavar="NAME|DIR", help="en, en-classic, en-hmm or a model's folder.")] = "en"
    lexicon: Annotated[Path | None, Option(metavar="FILE", help="Your own pronunciations.")] = None
    threshold: Annotated[float | None, Option(metavar="X", help="The least confidence; 0 accepts all.")] = None
    rescore: Annotated[
        str | None,
        Option(metavar="NAME|DIR", help="none for one pass only; or whisper-base, -small, a folder or a part."),
    ] = None
    language: Language = None
    plugins: Plugins = None
    sources: Sources = None
    exponents: Annotated[list[str] | None, _research("--exponent", "NAME=X", "Weigh a source; 0 leaves it out.")] = None
    g2: G2 = None
    selection: Selection = None
    pruning: Pruning = None
    stopping: Stopping = None
    boundaries: Annotated[str | None, _research("--boundaries", "PART", "For example SpectralChange, or none.")] = None
    plain: Annotated[bool, _research("--plain", None, "Use the plain decoder.")] = False

    def load(self, fit: "Fitter | None" = None) -> "Model":
        """The model with every option applied. fit: for added sources that learn."""
        return self.applied_to(self.stored(), fit)

    def stored(self) -> "Model":
        from oasis.model import Model
        from oasis.model.catalogue.names import import_plugins

        if self.threshold is not None and not 0 <= self.threshold <= 1:
            raise UsageError(f"--threshold must lie between 0 and 1, not {self.threshold}")
        for path in self.plugins or ():
            import_plugins(path)
        return Model.load(self.model)

    def applied_to(self, model: "Model", fit: "Fitter | None" = None) -> "Model":
        from oasis.model.variants import varied

        lists = {name: getattr(self, name) or () for name in ("sources", "exponents", "pruning", "stopping")}
        singles = {name: getattr(self, name) for name in ("g2", "selection", "plain", "rescore", "language")}
        changes: dict[str, Any] = singles | lists
        model = varied(model, fit=fit, **changes)
        if self.boundaries is not None:
            from oasis.fusing import with_boundaries

            model = with_boundaries(model, self.boundaries)
        if self.lexicon is not None:
            model = dataclasses.replace(model, lexicon=model.lexicon.extended(self.lexicon, model.units))
        if self.threshold is not None:
            model = dataclasses.replace(
                model, calibration=dataclasses.replace(model.calibration, threshold=self.threshold)
            )
        return model


@dataclass(frozen=True)
class LanguageOptions:
    grammar: Annotated[
        str | None, Option("--grammar", "-g", metavar="GRAMMAR", help="A file, a bundled name, or builtin:NAME.")
    ] = None
    phones: Annotated[bool, Option("--phones", help="Recognise any string of phones.")] = False
    uniform: Annotated[bool, Option("--uniform", help="With --phones: all phones alike, with no n-gram.")] = False
    fillers: Annotated[
        str | None, Option(metavar="WORDS", help='What may stand around a command: "um,please", or none.')
    ] = None
    allow_folders: AllowFolders = None

    @property
    def filler_list(self) -> list[str] | None:
        if self.fillers is not None and self.phones:
            raise UsageError("--fillers goes with a grammar; --phones hears everything")
        if self.fillers is None:
            return None
        return [] if self.fillers.strip().lower() == "none" else self.fillers.split(",")

    def load(self) -> "Grammar | Phones":
        from oasis import Grammar, Phones

        if self.phones == (self.grammar is not None) or (self.uniform and not self.phones):
            raise UsageError("give either -g GRAMMAR (try -g digits), or --phones with or without --uniform")
        if self.grammar is None:
            return Phones(ngram=not self.uniform)
        return Grammar.load(self.grammar, allow_folders=self.allow_folders or ())


Wake = Annotated[
    list[str] | None,
    Option(metavar="PHRASE", help='A wake word: "hey athena", or with a threshold "hey athena=0.7". May be repeated.'),
]


def wake_words(given: list[str] | None) -> dict[str, float | None]:
    """Each with its own threshold, if it has one."""
    found: dict[str, float | None] = {}
    for each in given or ():
        phrase, has_threshold, threshold = each.partition("=")
        try:
            found[phrase] = float(threshold.replace(",", ".")) if has_threshold else None
        except ValueError:
            raise UsageError(f'--wake {each!r}: a threshold must follow the "=", as in "hey athena=0.7"') from None
    return found


@dataclass(frozen=True)
class WakeOptions:
    wake: Wake = None
    wake_threshold: Annotated[float | None, Option(metavar="X", help="The least confidence of a wake word.")] = None


@dataclass(frozen=True)
class RecognizerMaker:
    """Small enough to send to a worker process, which then loads the files itself."""

    language: LanguageOptions
    model: ModelOptions
    nbest: int | None = None
    speakers: frozenset[str] = frozenset()  # those that it will be measured on
    waking: WakeOptions = WakeOptions()
    transcribe: bool = False

    def __call__(self, grammar: "Grammar | None" = None) -> "Recognizer":
        """grammar: stands for that of the options."""
        import logging

        from oasis.recognizer import Recognizer

        only_wakes = self.waking.wake and self.language == LanguageOptions()
        language = grammar or (None if only_wakes else self.language.load())
        # The recogniser reads the lexicon, once it knows the language that the grammar declares.
        fillers, model = self.language.filler_list, dataclasses.replace(self.model, lexicon=None).load()
        options: dict[str, Any] = {"nbest": self.nbest, "fillers": fillers, "language": self.model.language}
        options |= {"wake": wake_words(self.waking.wake), "wake_threshold": self.waking.wake_threshold}
        recognizer = Recognizer(
            language,
            model=model,
            lexicon=self.model.lexicon,
            threshold=self.model.threshold,
            transcribe=self.transcribe,
            **options,
        )
        for phrase in recognizer.wake:
            from oasis.recognizer.live.wake_review import wake_word_warning

            if warning := wake_word_warning(phrase, recognizer.model):
                logging.getLogger(__name__).warning("%s", warning)
        guessed = list(recognizer.guessed)
        for word in guessed[:_MOST_GUESSES]:
            logging.getLogger(__name__).info("Guessed how to say %s", recognizer.model.lexicon.entry_for(word))
        if rest := guessed[_MOST_GUESSES:]:
            advice = "oasis grammar check --all lists them. If they are not English, give --language"
            logging.getLogger(__name__).info("Guessed %d more words; %s.", len(rest), advice)
        if self.speakers:
            from oasis.evaluation.speakers import warn_of_trained_speakers

            warn_of_trained_speakers(recognizer.model, self.speakers, self.model.model)
        return recognizer
