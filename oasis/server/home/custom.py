"""The user's own templates: the files of `custom_sentences`, and the intents of the configuration beside it."""

import logging
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from oasis._support.text import read_text
from oasis.errors import GrammarError
from oasis.language import limits
from oasis.language.faults import Faults
from oasis.language.pronunciation.number_words import primary
from oasis.language.readers.document import Budget, Document
from oasis.language.readers.hassil import keys
from oasis.language.readers.yaml_data import Fields, parsed
from oasis.server.home.configuration import Configuration
from oasis.server.home.sentences import Templates
from oasis.server.reloading import stamps_of

_log = logging.getLogger(__name__)


class CustomSentences:
    def __init__(self, folders: Sequence[Path]) -> None:
        """folders: each holds a folder of YAML files for each language."""
        self.folders = folders
        beside = (each.absolute().with_name("configuration.yaml") for each in folders if _is_home_assistants(each))
        self._configurations = [Configuration(path) for path in beside if path.is_file()]
        self._last_good: dict[Path, Templates] = {}

    def files(self, language: str) -> list[Path]:
        own = custom_files(language, self.folders)
        return [*own, *(configuration.path for configuration in self._configurations)]

    def stamps(self, language: str) -> Mapping[Path, object]:
        return stamps_of([*self.files(language), *(path for each in self._configurations for path in each.files)])

    def read(self, language: str) -> list[Templates]:
        """A file that cannot be read costs only itself, and not even that if it could be read before."""
        readers: dict[Path, Callable[[], Templates]] = {
            **{path: partial(read_custom, path) for path in custom_files(language, self.folders)},
            **{each.path: partial(_configured, each) for each in self._configurations},
        }
        for path, read in readers.items():
            try:
                self._last_good[path] = read()
            except GrammarError as error:
                fate = "from before this edit stay in use" if path in self._last_good else "are left out"
                _log.warning("%s; the sentences of %s %s", error, path.name, fate)
        self._last_good = {path: self._last_good[path] for path in readers if path in self._last_good}
        return list(self._last_good.values())


def custom_files(language: str, folders: Sequence[Path]) -> list[Path]:
    codes = dict.fromkeys([language, language.replace("_", "-"), primary(language)])
    files = (file for folder in folders for code in codes for file in sorted((folder / code).rglob("*.yaml")))
    return [file for file in files if file.is_file()]


def read_custom(path: Path) -> Templates:
    document = Document(path, Faults(lenient=True), Budget())
    fields = Fields(parsed(read_text(path, GrammarError, limits.BYTES), document), document, "the file")
    fields.expect(keys.FILE, keys.ALL)
    templates: Templates = {"skip_words": []}
    for section in ("intents", "lists", "expansion_rules"):
        with document.faults.costing("that section"):
            templates[section] = dict(fields.table(section).items())
    with document.faults.costing("that section"):
        for word in fields.listed("skip_words"):
            with document.faults.costing("that word"):
                templates["skip_words"].append(fields.as_text("skip_words", word))
    document.faults.report()
    return templates


def _configured(configuration: Configuration) -> Templates:
    return {"intents": {name: {"data": [{"sentences": each}]} for name, each in configuration.intents().items()}}


def _is_home_assistants(folder: Path) -> bool:
    return folder.absolute().name == "custom_sentences"
