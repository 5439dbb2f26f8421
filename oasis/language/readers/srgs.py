"""What the two forms of the Speech Recognition Grammar Specification, SRGS 1.0, have in common."""

import re

from oasis.language.faults import suggestion
from oasis.language.readers.document import Document
from oasis.language.rules import (
    NULL,
    VOID,
    Dialect,
    Node,
    Semantics,
    Series,
    Tag,
    Wildcard,
    phrase,
    repeated,
    walk,
    with_wildcards,
)

SPECIAL: dict[str, Node] = {"NULL": NULL, "VOID": VOID, "GARBAGE": repeated(Wildcard(), 0, 1)}

_DIALECTS: dict[str, Dialect] = {
    "semantics/1.0": "script",
    "semantics-ms/1.0": "script",
    "semantics/1.0-literals": "literals",
    "properties-ms/1.0": "properties",
}
_ASSIGNS_RESULT = re.compile(r"(\bout|\$)(\.\w+)*\s*\+?=")
_KEYS = {"star": "*", "pound": "#"}


class Srgs:
    """Gathers a file's declarations and rules, and checks them when all are known."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._declared: dict[str, tuple[str, int]] = {}
        self.header_tags: list[Tag] = []

    def declare(self, name: str, value: str, line: int) -> None:
        """language, mode, root, tag-format or base."""
        document = self._document
        if name in self._declared:
            report = document.irregular if self._declared[name][0] == value else document.error
            return report(line, f"{name} is already declared on line {self._declared[name][1]}")
        self._declared[name] = value, line
        if name == "base":
            document.base = value
        elif name == "mode" and value.lower() in ("voice", "dtmf"):
            document.mode = value.lower()
        elif name == "mode":
            document.error(line, f"the mode is voice or dtmf, not {value!r}")

    def meta(self, name: str, content: str) -> None:
        if name == "base" and "base" not in self._declared:
            self._document.base = content

    def lexicon(self, address: str, line: int) -> None:
        self._document.warn(line, f"the lexicon {address!r} is not read; give pronunciations with --lexicon")

    def define(self, name: str, public: bool, body: Node, line: int) -> None:
        if name in SPECIAL:
            return self._document.error(line, f"{name} is a special rule and cannot be defined")
        if re.search(r"^\d|[\s.:-]", name):
            self._document.irregular(
                line, f"a rule name holds no '.', ':', '-' or space, nor starts with a digit: {name!r}"
            )
        self._document.define(name, body, line)
        if public:
            self._document.public.add(name)

    def tokens(self, text: str, line: int) -> Node:
        if self._document.mode == "voice":
            return with_wildcards(text, line)
        keys = " ".join(_KEYS.get(token, token) for token in text.split())
        if not re.fullmatch(r"[0-9A-D*# ]*", keys):
            self._document.error(line, f"a DTMF grammar has only the keys 0-9, A-D, * and #, not {text.strip()!r}")
        return phrase(" ".join(keys.replace(" ", "")), line)

    def reference(self, address: str, media_type: str | None, line: int) -> Node:
        if address.startswith("#"):
            return self._document.refer(line, address[1:])
        if re.match(r"grammar:dictation\b", address):  # Microsoft's name for free speech
            return self._document.refer(line, None, "builtin:dictation")
        return self._document.refer(line, None, address, media_type)

    def repeat(self, item: Node, counts: str, probability: str | None, line: int) -> Node:
        """`counts` is n, m-n or m-."""
        document = self._document
        low, dash, high = (part.strip() for part in counts.partition("-"))
        if not low:
            document.error(line, f"{counts!r} is not a repeat; write 2, 0-3 or 1-")
            return item
        least = document.count(low, line)
        most: int | None = least
        if high:
            most = document.count(high, line)
        elif dash:
            most = None
        if most is not None and most < least:
            document.error(line, f"the repeat {counts!r} ends before it starts")
            return item
        repeat_probability = 0.5 if probability is None else document.weight(probability, line)
        if repeat_probability > 1:
            document.error(line, f"the repeat probability {probability} is over 1")
        if most != 0 and all(isinstance(each, Tag | Series) for each in walk(item)):
            return item  # any number of repeats of nothing but tags counts as one
        return repeated(item, least, most, repeat_probability)

    def finish(self, line: int) -> None:
        document = self._document
        if document.mode == "voice" and not self._declared.get("language", ("", 0))[0]:
            document.irregular(line, "a voice grammar must declare its language")
        document.language = self._declared.get("language", ("", 0))[0].strip() or None
        if "root" in self._declared:
            root, root_line = self._declared["root"]
            document.root = root
            document.entries = {root: True}
            if root not in document.rules and root not in document.broken:
                document.error(root_line, f"there is no rule {root!r} to be the root{suggestion(root, document.rules)}")
        tags = [node for rule in document.rules.values() for node in walk(rule.body) if isinstance(node, Tag)]
        semantics = Semantics(self._dialect(tags), tuple(self.header_tags))
        for rule in document.rules.values():
            rule.semantics = semantics
        if semantics.dialect in ("script", "properties") and (tags or self.header_tags):
            from oasis.language.meaning.scripts import syntax_faults

            for tag, cause in syntax_faults([*self.header_tags, *tags], semantics.dialect):
                document.error(tag.line, cause)

    def _dialect(self, tags: list[Tag]) -> Dialect:
        if "tag-format" in self._declared:
            name, line = self._declared["tag-format"]
            known = _DIALECTS.get(re.sub(r"(?<=1\.0)\.\d+", "", name.lower()))  # semantics/1.0.2006 is in use
            if known is None and tags:
                self._document.warn(line, f"tags in the format {name!r} are listed but give no values")
            return known or "unknown"
        for tag in tags:
            if _ASSIGNS_RESULT.search(tag.text):
                self._document.warn(tag.line, "no tag-format is declared, so tags are run as semantics/1.0 scripts")
                return "script"
        return "literals"
