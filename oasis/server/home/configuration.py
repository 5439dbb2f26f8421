"""Reads `conversation: intents:` from Home Assistant's configuration.yaml, since no API shows them.

It follows only the way to those keys, so no secret is read, and no file outside the configuration's folder.
"""

import logging
import re
from collections.abc import Iterator
from pathlib import Path

import yaml

from oasis._support.text import read_text
from oasis.errors import GrammarError
from oasis.language import limits
from oasis.language.readers.document import Budget
from oasis.language.readers.yaml_data import Placed

_log = logging.getLogger(__name__)
_MOST_INCLUDES = 2_000  # also ends a file that includes itself


class Configuration:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.files: list[Path] = []  # all that it has tried to read, and the folders that it has listed

    def intents(self) -> dict[str, list[str]]:
        """The sentences of each."""
        self.files, found = [], dict[str, list[str]]()
        root = self._read(self.path)
        packages = [
            package
            for core in self._under("homeassistant", root)
            for listed in self._under("packages", core)
            for _, package in self._items(listed)
        ]
        for conversation in (each for part in (root, *packages) for each in self._under("conversation", part)):
            for intents in self._under("intents", conversation):
                for name, sentences in self._items(intents):
                    found.setdefault(name, []).extend(self._texts(sentences))
        return found

    def _under(self, key: str, node: yaml.Node | None) -> list[yaml.Node | None]:
        """A section may carry a label, as in `conversation kitchen:`."""
        return [value for name, value in self._items(node) if name.partition(" ")[0] == key]

    def _items(self, node: yaml.Node | None) -> Iterator[tuple[str, yaml.Node | None]]:
        node = self._included(node)
        if isinstance(node, yaml.MappingNode):
            yield from ((str(key.value), value) for key, value in node.value)
        elif node is not None and node.tag == "!include_dir_named":
            yield from ((path.stem, self._read(path)) for path in self._listed(node))
        elif node is not None and node.tag == "!include_dir_merge_named":
            yield from (pair for path in self._listed(node) for pair in self._items(self._read(path)))

    def _texts(self, node: yaml.Node | None) -> Iterator[str]:
        node = self._included(node)
        for each in node.value if isinstance(node, yaml.SequenceNode) else filter(None, [node]):
            if not isinstance(each, yaml.ScalarNode) or each.tag.startswith("!"):
                _log.warning("%s: a sentence must be plain text in quotes, so this one is left out", _place(each))
                continue
            text = Placed(each.value)
            text.source, text.line = each.start_mark.name, each.start_mark.line + 1
            yield text

    def _included(self, node: yaml.Node | None) -> yaml.Node | None:
        while node is not None and node.tag == "!include":
            node = self._read(self._named(node))
        return node

    def _listed(self, node: yaml.Node) -> list[Path]:
        self.files.append(folder := self._named(node))
        paths = (path for path in folder.rglob("*.yaml") if path.name != "secrets.yaml")
        return sorted(path for path in paths if not re.search(r"(^|/)\.", path.relative_to(folder).as_posix()))

    def _named(self, node: yaml.Node) -> Path:
        path = Path(node.start_mark.name).parent / str(node.value)
        if not Budget(folders=(self.path.parent,)).allows(path):
            raise GrammarError(f"{_place(node)}: {str(node.value)!r} lies outside the configuration's folder")
        return path

    def _read(self, path: Path) -> yaml.Node | None:
        self.files.append(path)
        if len(self.files) > _MOST_INCLUDES:
            raise GrammarError(f"{path}: over {_MOST_INCLUDES:,} files are included; does this one include itself?")
        try:
            loader = yaml.SafeLoader(read_text(path, GrammarError, limits.BYTES))
            loader.name = str(path)
            return loader.get_single_node()
        except (yaml.YAMLError, RecursionError) as error:  # their own messages quote the file, which may hold passwords
            mark = getattr(error, "problem_mark", None)
            raise GrammarError(f"{path}:{mark.line + 1 if mark else 1}: not YAML") from None


def _place(node: yaml.Node) -> str:
    return f"{node.start_mark.name}:{node.start_mark.line + 1}"
