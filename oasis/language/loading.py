"""Loads a grammar by name or path, and checks its rules."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from oasis._support.files import bundled
from oasis.errors import GrammarError
from oasis.language import limits
from oasis.language.faults import Faults, suggestion
from oasis.language.graph import audible, rules_deriving
from oasis.language.readers.document import Document
from oasis.language.readers.linking import BUILTIN, Linked, link, link_filled, local_path
from oasis.language.rules import NULL, VOID, Rule, references


def load(name: str, faults: Faults, folders: Sequence[Path] = ()) -> Linked:
    """The rules, and those that may start a sentence. The caller reports the faults.

    folders: those beside its own whose files it may refer to.
    """
    if name.lower().startswith(BUILTIN):
        from oasis.language.builtin import builtin_rules

        try:
            return Linked(dict(builtin_rules(name)), {name: True}, [])
        except GrammarError as error:
            raise GrammarError(f"{name}: {error}") from error
    if name.lower().startswith("file:") and not os.path.exists(name):  # noqa: PTH110  # it never raises
        linked = _at_address(name, faults, folders)
    else:
        linked = link(located(name), faults, folders=folders)
    return _completed(linked, faults)


def load_text(path: Path, text: str, faults: Faults, folders: Sequence[Path] = ()) -> Linked:
    """A text as if it were the file at `path`."""
    return _completed(link(path, faults, data=text.encode(errors="replace"), folders=folders), faults)


def load_filled(name: str, faults: Faults, fill: Callable[[Document], None]) -> Linked:
    return _completed(link_filled(name, faults, fill), faults)


def _completed(linked: Linked, faults: Faults) -> Linked:
    _add_builtins(linked)
    if faults.failed:
        linked.rules[""] = Rule("", NULL)  # the target of broken references, so that the other checks can go on
    _report_unproductive(linked.rules, linked.entries, faults)
    may_be_filled_later = linked.format not in ("Rhasspy", "Rhino")
    if not (may_be_filled_later or faults.failed or audible(linked.rules) & linked.entries.keys()):
        first = linked.rules[next(iter(linked.entries))]
        faults.error(first.source, first.line, "no sentence can be heard: each needs a list that is empty")
    return linked


def _at_address(name: str, faults: Faults, folders: Sequence[Path]) -> Linked:
    address, _, rule = name.partition("#")
    if (path := local_path(address, Path())) is None:
        raise GrammarError(f"{name}: not a local file, and no address is fetched")
    linked = link(path, faults, folders=folders)
    if rule and rule not in linked.rules and not faults.failed:
        raise GrammarError(f"{path}: there is no rule {rule!r}{suggestion(rule, linked.rules)}")
    return linked._replace(entries={rule: True}) if rule in linked.rules else linked


def located(name: str) -> Path:
    if "\n" in name or name.startswith(("#JSGF", "#ABNF", "<?xml", '["')):
        raise GrammarError(f"{name[:30]!r}... is a grammar's text, not its file; Grammar.from_text takes that")
    if not name.replace("-", "").removesuffix(".xml").isalnum() or len(name) > 100 or Path(name).is_file():
        return Path(name)
    shipped = {path.stem: path for path in bundled("grammars").glob("*.xml")}
    if name.removesuffix(".xml") in shipped:
        return shipped[name.removesuffix(".xml")]
    if name.endswith(".xml") or Path(name).exists():
        return Path(name)
    hint = suggestion(name, shipped) or f"; the bundled grammars are {', '.join(sorted(shipped))}"
    raise GrammarError(f"{name}: no such file or bundled grammar{hint}")


def _add_builtins(linked: Linked) -> None:
    addresses = set()
    for document, (reference, _, address, _, source) in linked.builtins:
        from oasis.language.builtin import builtin_rules

        assert address is not None
        addresses.add(address)
        if len(addresses) > limits.BUILTINS:
            document.faults.fatal(document.source, reference.line, f"over {limits.BUILTINS} different built-in rules")
        try:
            linked.rules.update(builtin_rules(address))
        except GrammarError as error:
            document.faults.loss(source, reference.line, str(error))
            linked.rules[address] = Rule(address, VOID)
        reference.target = address


def _report_unproductive(rules: dict[str, Rule], entries: dict[str, bool], faults: Faults) -> None:
    """An unproductive rule derives no sentence. That is an error if no start rule is productive, else a warning."""
    calls = {name: {reference.target for reference in references(rule.body)} for name, rule in rules.items()}
    # An empty list counts as productive, since it may be filled later.
    productive = rules_deriving({name: rule.body for name, rule in rules.items()}, calls, lambda leaf: True)
    report = faults.warn if productive & entries.keys() else faults.error
    for name, rule in rules.items():
        if name not in productive:
            report(rule.source, rule.line, f"rule {rule.name!r} never ends: every way through it recurses")
