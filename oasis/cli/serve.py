import logging
from contextlib import suppress
from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated
from urllib.parse import urlsplit

from oasis.cli.home import HomeOptions, UnusedOptions
from oasis.cli.options import LanguageOptions, ModelOptions, RecognizerMaker, WakeOptions
from oasis.cli.signatures import Option
from oasis.errors import LexiconError, UsageError

if TYPE_CHECKING:
    from oasis import Grammar, Recognizer


def serve(
    language: LanguageOptions,
    model: ModelOptions,
    waking: WakeOptions,
    home: HomeOptions,
    unused: UnusedOptions,
    host: Annotated[str, Option(metavar="ADDRESS", help="0.0.0.0 lets in anyone on your network.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="0 picks a free one.")] = 10300,
    uri: Annotated[str | None, Option(metavar="tcp://HOST:PORT", help="Both of those at once.")] = None,
    max_clients: Annotated[int, Option(min=1, metavar="N", help="Connections at a time.")] = 64,
    max_seconds: Annotated[float, Option(min=1, max=3600, metavar="SECONDS", help="The longest utterance.")] = 30,
    timeout: Annotated[float, Option(min=0.1, metavar="SECONDS", help="To complete each utterance.")] = 60,
    debug: Annotated[bool, Option("--debug", help="Log each result, and the nearest sentence to a refusal.")] = False,
) -> None:
    """Be a speech-to-text or wake-word service for Home Assistant, by Wyoming. Edits to the grammar take effect."""
    if not find_spec("wyoming"):
        raise UsageError('oasis serve needs the wyoming library: install OASIS with its "serve" extra')
    import asyncio

    from oasis.server.reloading import Reloading
    from oasis.server.service import Limits, Service

    unused.note()
    if debug:
        logging.getLogger("oasis.server").setLevel(logging.DEBUG)
    nbest = 1 if debug else None
    host, port = (host, port) if uri is None else _host_and_port(uri)
    told, model = model.language, _pronounceable(model)
    recognizers = woken = None
    watched = [model.lexicon] if model.lexicon else []
    if home != HomeOptions():
        if language.grammar is not None or language.phones:
            raise UsageError("--home-assistant makes the grammar; add sentences with --custom-sentences-dir, not -g")
        follower = home.follower(told)
        recognizers = Reloading(lambda: _for_home(follower.grammar(), language, model, nbest), watched)
        logging.getLogger(__name__).info("%s", follower.summary)
        follower.start(recognizers.refresh)
    elif language != LanguageOptions() or not waking.wake:
        recognizers = Reloading(RecognizerMaker(language, model, nbest), watched)
    if waking != WakeOptions():
        woken = RecognizerMaker(LanguageOptions() if waking.wake else language, model, waking=waking)()
    heard = recognizers.current() if recognizers else woken
    assert heard is not None
    told = told or heard.model.lexicon.language or getattr(heard.grammar, "language", None) or "en"
    service = Service(recognizers, woken, Limits(max_clients, max_seconds, timeout), told)
    with suppress(KeyboardInterrupt):
        asyncio.run(service.run(host, port))


def _for_home(grammar: "Grammar", language: LanguageOptions, model: ModelOptions, nbest: int | None) -> "Recognizer":
    """The home's language counts as asked for, so a missing espeak-ng is an error."""
    return RecognizerMaker(language, replace(model, language=grammar.language), nbest)(grammar)


def _host_and_port(uri: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(uri)
        if parts.scheme == "tcp" and parts.hostname and parts.port is not None:
            return parts.hostname, parts.port
    raise UsageError(f"--uri must be as in tcp://127.0.0.1:10300, not {uri!r}")


def _pronounceable(model: ModelOptions) -> ModelOptions:
    """Someone with a model or a lexicon of their own may name a language only so that clients are told."""
    if model.language is None or (model.model == ModelOptions.model and model.lexicon is None):
        return model
    from oasis.model import Model
    from oasis.model.variants import with_language

    try:
        with_language(Model.load(model.model), model.language)
    except (LexiconError, UsageError) as error:
        logging.getLogger(__name__).warning("--language is only told to clients: %s", error)
        return replace(model, language=None)
    return model
