import sys
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, ClassVar

from oasis._support.terminal import say, tell
from oasis.cli.options import LanguageOptions, ModelOptions
from oasis.cli.signatures import Argument, Option
from oasis.errors import UsageError

_BUNDLED_MODELS = ("en", "en-classic", "en-hmm")


@dataclass(frozen=True)
class FillerOptions(LanguageOptions):
    # The page holds the grammar.
    grammar: ClassVar[None] = None  # type: ignore[misc]
    phones: ClassVar[bool] = False  # type: ignore[misc]
    uniform: ClassVar[bool] = False  # type: ignore[misc]


def playground(
    language: FillerOptions,
    model: ModelOptions,
    grammar: Annotated[str | None, Argument(metavar="[GRAMMAR]", help="A file to edit, or a bundled name.")] = None,
    clips: Annotated[Path, Option(metavar="DIR", help="Where kept clips go.")] = Path("oasis-playground"),
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="0 picks a free one.")] = 10380,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the page's address.")] = False,
) -> None:
    """Open a page in which to write a grammar, speak to it, and see why it did or did not hear you."""
    if not find_spec("aiohttp"):
        raise UsageError('oasis playground needs the aiohttp library: install OASIS with its "serve" extra')
    import asyncio

    from oasis.playground import web
    from oasis.playground.examples import examples
    from oasis.playground.grammar_file import GrammarFile
    from oasis.playground.kept import KeptClips
    from oasis.playground.workbench import Workbench

    if clips.exists() and not clips.is_dir():
        raise UsageError(f"{clips}: is a file, but --clips takes a folder")
    listed = examples()
    path, first_text = _file_and_text(grammar, clips, next(iter(listed.values())))
    shared = {name: getattr(model, name) for name in ("language", "plugins")}
    others = {name: ModelOptions(name, **shared).load for name in _BUNDLED_MODELS if name != model.model}
    models = {model.model: replace(model, lexicon=None).load, **others}
    folders = language.allow_folders or ()
    bench = Workbench(
        GrammarFile(path), KeptClips(clips), models, model.language, language.filler_list, folders, model.lexicon
    )
    bench.lexicon(bench.file.read() or first_text, model.model)  # their faults belong in the terminal

    def announce(address: str) -> None:
        say(address)
        tell(f"Editing {path}. Ctrl-C stops the playground.")
        if not no_browser:
            _open_in_browser(address)

    with suppress(KeyboardInterrupt):
        asyncio.run(web.serve(web.application(bench, listed, first_text), port, announce))


def _file_and_text(grammar: str | None, folder: Path, example: str) -> tuple[Path, str]:
    """Where the grammar is saved, and the text to begin with while that file does not exist."""
    from oasis.language.loading import located

    if grammar is None:
        return folder / "grammar.txt", example
    if grammar.lower().startswith(("builtin:", "file:")):
        raise UsageError(f"{grammar}: the playground edits a file; give its path, or none to start from an example")
    if Path(grammar).exists() or Path(grammar).suffix:
        return Path(grammar), example
    shipped = located(grammar)
    return folder / shipped.name, shipped.read_text("utf-8") if shipped.is_file() else example


def _open_in_browser(address: str) -> None:
    """On a thread, since some browsers return only when they close. A text browser is not started."""
    import os
    import threading
    import webbrowser

    if sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))):
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
