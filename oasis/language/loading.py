"""Loads a grammar by name or path, and checks its rules."""

from pathlib import Path

from oasis._support.files import bundled
from oasis.errors import GrammarError
from oasis.language import limits
from oasis.language.faults import Faults, suggestion
from oasis.language.graph import rules_deriving
from oasis.language.readers.linking import BUILTIN, Linked, link
from oasis.language.rules import NULL, Rule, references


def load(name: str, faults: Faults) -> tuple[dict[str, Rule], dict[str, bool]]:
    """The rules, and those that may start a sentence. The caller reports the faults."""
    if name.lower().startswith(BUILTIN):
        from oasis.language.builtin import builtin_rules

        try:
            return dict(builtin_rules(name)), {name: True}
        except GrammarError as error:
            raise GrammarError(f"{name}: {error}") from error
    linked = link(_located(name), faults)
    _add_builtins(linked)
    if faults.failed:
        linked.rules[""] = Rule("", NULL)  # the target of broken references, so that the other checks can go on
    _report_unproductive(linked.rules, linked.entries, faults)
    return linked.rules, linked.entries


def _located(name: str) -> Path:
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
    for document, (reference, _, address, _) in linked.builtins:
        from oasis.language.builtin import builtin_rules

        assert address is not None
        addresses.add(address)
        if len(addresses) > limits.BUILTINS:
            document.faults.fatal(document.source, reference.line, f"over {limits.BUILTINS} different built-in rules")
        try:
            linked.rules.update(builtin_rules(address))
        except GrammarError as error:
            document.error(reference.line, str(error))
        else:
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
