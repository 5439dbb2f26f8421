import gc
import logging
import os
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import urlsplit

from oasis.cli.home import HomeOptions, UnusedOptions
from oasis.cli.options import LanguageOptions, ModelOptions, RecognizerMaker, Transcribe, WakeOptions
from oasis.cli.served import ServedOptions, SharedModel
from oasis.cli.signatures import Option
from oasis.errors import LexiconError, UsageError

if TYPE_CHECKING:
    from oasis import Grammar, Recognizer
    from oasis.server.grammars import Served
    from oasis.server.http.access import Access
    from oasis.server.reloading import Reloading

_log = logging.getLogger(__name__)
_TOKEN = "OASIS_TOKEN"
_LOOPBACK = "127.0.0.1"


def _http(metavar: str, help: str, **limits: Any) -> Any:
    return Option(metavar=metavar, help=help, section="HTTP", **limits)


@dataclass(frozen=True)
class HttpOptions:
    http: Annotated[
        int | None, _http("PORT", "Also serve OpenAI's, Vosk's and Asterisk's clients.", min=0, max=65535)
    ] = None
    token_file: Annotated[Path | None, _http("FILE", f"Holds the token that clients need; else ${_TOKEN}.")] = None
    allow_host: Annotated[list[str] | None, _http("NAME", "Clients reach the server by it. May be repeated.")] = None
    end_silence: Annotated[float, _http("SECONDS", "The pause that ends a stream's utterance.")] = 0.8
    incomplete_silence: Annotated[float, _http("SECONDS", "The same, in an unfinished sentence.")] = 2.0
    no_input: Annotated[float | None, _http("SECONDS", "Refuse if nobody begins so soon.")] = None

    def silences(self) -> dict[str, float | None]:
        from oasis.recognizer.live.endpointing import Timeouts

        return vars(Timeouts(self.end_silence, self.incomplete_silence, self.no_input))

    def access(self, host: str) -> "Access":
        from oasis._support.text import read_text
        from oasis.server.guard import is_loopback
        from oasis.server.http.access import Access

        token = (
            read_text(self.token_file, UsageError, 10**6) if self.token_file else os.environ.get(_TOKEN, "")
        ).strip()
        if (token or self.token_file) and not (token and token.isascii() and token.isprintable()):
            raise UsageError(f"{self.token_file or _TOKEN}: a token must be one line of ASCII")
        if not token and not is_loopback(host):
            raise UsageError(
                f"--http on {host or 'every address'} needs a token: set {_TOKEN}, or give --token-file. "
                "To open only Wyoming's port, give --uri in place of --host"
            )
        for name in self.allow_host or ():
            if not re.fullmatch(r"[\w.-]+", name):
                raise UsageError(f"--allow-host takes a name alone, such as speech.example.org, not {name!r}")
        return Access(host, token or None, tuple(self.allow_host or ()))


def serve(
    language: ServedOptions,
    model: ModelOptions,
    waking: WakeOptions,
    web: HttpOptions,
    home: HomeOptions,
    unused: UnusedOptions,
    host: Annotated[str, Option(metavar="ADDRESS", help="0.0.0.0 lets in anyone on your network.")] = _LOOPBACK,
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="Wyoming's. 0 picks a free one.")] = 10300,
    uri: Annotated[str | None, Option(metavar="tcp://HOST:PORT", help="Wyoming's host and port at once.")] = None,
    max_clients: Annotated[int, Option(min=1, metavar="N", help="Clients at a time.")] = 256,
    max_seconds: Annotated[float, Option(min=1, max=3600, metavar="SECONDS", help="The longest utterance.")] = 30,
    timeout: Annotated[float, Option(min=0.1, metavar="SECONDS", help="To complete each utterance.")] = 60,
    transcribe: Transcribe = False,
    debug: Annotated[bool, Option("--debug", help="Log each result, and the nearest sentence to a refusal.")] = False,
) -> None:
    """Serve Home Assistant by Wyoming, and with --http the clients of OpenAI, Vosk and Asterisk. Edits take effect."""
    if lacking := [name for name in ("wyoming", "aiohttp", "prometheus_client") if not find_spec(name)]:
        raise UsageError(f'oasis serve needs the {lacking[0]} library: install OASIS with its "serve" extra')
    import asyncio

    from oasis.server.clients import Limits
    from oasis.server.grammars import Grammars
    from oasis.server.service import Service
    from oasis.server.wyoming.events import Wyoming

    unused.note()
    if debug:
        logging.getLogger("oasis.server").setLevel(logging.DEBUG)
    if web.http is None and web != HttpOptions():
        raise UsageError("a token, --allow-host and the silences go with --http PORT; Wyoming has none of them")
    access, silences = None if web.http is None else web.access(host), web.silences()
    address = _host_and_port(uri) if uri is not None else (host if access is None else _kept_on_loopback(host), port)
    told, model = model.language, SharedModel(**vars(_pronounceable(model)))
    maker = RecognizerMaker(language.single(), model, nbest=1 if debug else None, transcribe=transcribe)
    only_wakes = waking.wake and language == ServedOptions() and home == HomeOptions()
    by_name = {} if only_wakes else _grammars(language, maker, home, told)
    grammars = Grammars(by_name, told, fillers=language.filler_list, transcribe=transcribe)
    service = Service(grammars, Limits(max_clients, max_seconds, timeout))
    woken = None if waking == WakeOptions() else _waking(model, waking, told)
    servers = [Wyoming(service, woken).serving(*address)]
    if access is not None and web.http is not None:
        from oasis.server.http.application import serving

        servers.append(serving(service, access, web.http, silences))
    gc.set_threshold(2000)  # starting is over, and closed connections and old grammars leave cycles
    with suppress(KeyboardInterrupt):
        asyncio.run(service.run(servers))


def _grammars(
    language: ServedOptions, maker: RecognizerMaker, home: HomeOptions, told: str | None
) -> dict[str, "Reloading"]:
    """maker: has all the options but the grammar."""
    from oasis.server.reloading import Reloading

    watched = [maker.model.lexicon] if maker.model.lexicon else []
    if home == HomeOptions():
        return {name: Reloading(replace(maker, language=each), watched) for name, each in language.by_name().items()}
    if language.grammar is not None or language.phones:
        raise UsageError("--home-assistant makes the grammar; add sentences with --custom-sentences-dir, not -g")
    follower = home.follower(told)
    recognizers = Reloading(lambda: _for_home(follower.grammar(), maker), watched)
    _log.info("%s", follower.summary)
    follower.start(recognizers.refresh)
    return {"home": recognizers}


def _waking(model: ModelOptions, waking: WakeOptions, told: str | None) -> "Served":
    from oasis.server.grammars import Served, language_of

    if not waking.wake:
        raise UsageError("a wake threshold goes with a wake word")
    recognizer = RecognizerMaker(LanguageOptions(), model, waking=waking)()
    return Served("wake words", told or language_of(recognizer), lambda: recognizer)


def _kept_on_loopback(host: str) -> str:
    """Whoever guards one port with a token does not expect another to be open."""
    from oasis.server.guard import is_loopback

    if is_loopback(host):
        return host
    _log.info("Wyoming has no token, so it stays on loopback. --uri tcp://HOST:PORT opens it.")
    return _LOOPBACK


def _for_home(grammar: "Grammar", maker: RecognizerMaker) -> "Recognizer":
    """The home's language counts as asked for, so a missing espeak-ng is an error."""
    from threading import Thread

    from oasis.server.home.warming import warm_up

    recognizer = replace(maker, model=replace(maker.model, language=grammar.language))(grammar)
    Thread(target=warm_up, args=(recognizer,), daemon=True).start()
    return recognizer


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
        _log.warning("--language is only told to clients: %s", error)
        return replace(model, language=None)
    return model
