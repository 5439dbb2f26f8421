"""Joins a home's names with Home Assistant's templates and the user's own."""

import json
import logging
import re
from collections.abc import Sequence
from typing import Any

import home_assistant_intents
import yaml

from oasis.errors import GrammarError, UsageError
from oasis.language import Grammar
from oasis.language.faults import Faults
from oasis.language.loading import load_filled
from oasis.language.pronunciation.number_words import primary
from oasis.language.readers.document import Document
from oasis.language.readers.hassil import keys, read_intents
from oasis.server.home.api import Home

_log = logging.getLogger(__name__)
_SOURCE = "<Home Assistant>"
_TRIGGERS, _ANSWERS = "SentenceTrigger", "QuestionAnswer"  # the intents of automations' sentences
_OTHER_CODES = {"no": "nb", "iw": "he"}
_SECTIONS = ("intents", "lists", "expansion_rules", "skip_words")

Templates = dict[str, Any]  # the data of a file of hassil's


def sentences_for(
    home: Home, language: str | None = None, custom: Sequence[Templates] = (), all_templates: bool = True
) -> Templates:
    """all_templates: all that Home Assistant understands, and not only those that it has for speech-to-phrase."""
    code = language_of(home, language)
    usual, few = _usual(code, True), None if all_templates else _usual(code, False)
    if usual is None and not custom:
        known = ", ".join(each for each in home_assistant_intents.get_languages() if _usual(each, False))
        raise UsageError(
            f"there are no templates for {code!r}; give --custom-sentences-dir, or a --language such as {known}"
        )
    if usual is not None and not all_templates:
        if few is None and not custom:
            raise UsageError(f"there is no small set of templates for {code!r}; leave out --few-templates")
        usual["intents"] = few["intents"] if few else {}  # its rules and lists stay, for the user's sentences
    data: Templates = {"language": code, "intents": {}, "lists": {}, "expansion_rules": {}, "skip_words": []}
    for part in (usual or {}, *map(_marked, custom), _of_automations(home)):
        data = _merged(data, {key: part[key] for key in _SECTIONS if part.get(key)})
    for name, values in _names(home).items():
        for own in (key for key in data["lists"] if key == name):
            advice = "give yours another name, or put it in the entry of data that uses it"
            _log.warning("%s: Home Assistant puts the home's own list in place of {%s}; %s", _place(own), name, advice)
        data["lists"][name] = {"values": values}
    return data


def language_of(home: Home, chosen: str | None = None) -> str:
    """Home Assistant names Chinese by its script, and its templates by their region. Hong Kong's are Cantonese."""
    code = chosen or home.language
    language, *subtags = re.split("[-_]", code.upper())
    if language != "ZH":
        return _OTHER_CODES.get(code.lower(), code)
    by_script = "HK" if "HANT" in subtags else "CN"
    return "zh-" + next(each for each in (*subtags, home.country, by_script) if each in ("CN", "HK", "TW"))


def grammar_of(sentences: Templates) -> Grammar:
    """A fault costs only its own sentences."""

    def fill(document: Document) -> None:
        read_intents(sentences, document)
        if not document.entries:
            faults.report()
            raise GrammarError(f"{_SOURCE}: no sentence of this home can be heard")

    faults = Faults(lenient=True)
    linked = load_filled(_SOURCE, faults, fill)
    faults.report()
    return Grammar._linked(linked, _SOURCE)


def as_yaml(sentences: Templates) -> str:
    return str(yaml.safe_dump(json.loads(json.dumps(sentences)), allow_unicode=True, sort_keys=False, width=120))


def _usual(language: str, all_templates: bool) -> Templates | None:
    known = {code.lower(): code for code in home_assistant_intents.get_languages()}
    codes = [known.get(language.lower().replace("_", "-")), known.get(primary(language))]
    read = home_assistant_intents.get_intents if all_templates else home_assistant_intents.get_speech_to_phrase_intents
    return next(filter(None, map(read, filter(None, codes))), None)


def _marked(custom: Templates) -> Templates:
    """What has the wrong shape stays as it is, for the reader to name."""

    def block(data: Any) -> Any:
        return {**data, "metadata": {keys.CUSTOM: True}} if isinstance(data, dict) else data

    intents = dict(custom.get("intents", {}))
    for name, intent in intents.items():
        if isinstance(intent, dict) and isinstance(intent.get("data"), list):
            intents[name] = {**intent, "data": list(map(block, intent["data"]))}
    return {**custom, "intents": intents}


def _of_automations(home: Home) -> Templates:
    """In their sentences, every list is a wildcard."""
    intents = {}
    for name, sentences in {_TRIGGERS: home.triggers, _ANSWERS: home.answers}.items():
        lists = {each: {"wildcard": True} for each in re.findall(r"(?<!\\)\{([^{}:]+)[:}]", " ".join(sentences))}
        if sentences:
            intents[name] = {
                "data": [{"sentences": list(sentences), "lists": lists, "metadata": {keys.VERBATIM: True}}]
            }
    return {"intents": intents}


def _merged(data: dict[str, Any], other: dict[str, Any]) -> dict[str, Any]:
    """As in Home Assistant: mappings merge, lists grow, and anything else is replaced."""
    merged = dict(data)
    for key, value in other.items():
        if not isinstance(old := data.get(key), dict | list):
            merged[key] = value
        elif isinstance(old, dict) and isinstance(value, dict):
            merged[key] = _merged(old, value)
        elif isinstance(old, list) and isinstance(value, list):
            merged[key] = old + value
        else:
            shape = "hold keys with values" if isinstance(old, dict) else "be a list"
            _log.warning("%s: %s must %s, so it is left out", _place(key), key, shape)
    return merged


def _names(home: Home) -> dict[str, list[dict[str, Any]]]:
    entities = [
        {**value, "context": {"domain": entity.domain, "device_class": entity.device_class}}
        for entity in home.entities
        for value in _values([entity.name])
    ]
    return {"name": entities, "area": _values(home.areas), "floor": _values(home.floors)}


def _values(names: Sequence[str]) -> list[dict[str, Any]]:
    """A name is text, never a template."""
    values = []
    for name in names:
        if any(character.isalnum() for character in name):
            values.append({"in": re.sub(r"[()\[\]{}<>|;\\]", r"\\\g<0>", " ".join(name.split())), "out": name})
        else:
            _log.warning("The name %r has no word to say, so it is left out; give it an alias", name)
    return values


def _place(key: str) -> str:
    return f"{getattr(key, 'source', _SOURCE)}:{getattr(key, 'line', 1)}"
