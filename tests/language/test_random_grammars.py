"""Random grammars, recursive in every way, against NLTK's parser and against probabilities summed by brute force."""

import os
from collections import defaultdict
from itertools import count, product
from random import Random

import pytest
from nltk import CFG, EarleyChartParser, Nonterminal, Production

from oasis.language.meaning.parser import LookAhead, Parser
from oasis.language.meaning.sentences import Labels
from tests.language.grammars import abnf, jsgf, sapi, spoken_sentences, srgs

LONGEST = 4
SENTENCES = [" ".join(words) for length in range(LONGEST + 1) for words in product("ab", repeat=length)]


def random_node(random, depth, rules):
    kinds = ["word", "word", "null"]
    if rules:
        kinds += ["rule"] * 3
    kind = random.choice(kinds + ["series", "choice", "repeat"] * depth)
    if kind in ("series", "choice"):
        parts = [random_node(random, depth - 1, rules) for _ in range(random.randint(2, 3))]
        return kind, parts if kind == "series" else [(random.randint(1, 3), part) for part in parts]
    if kind == "repeat":
        counts = random.choice([(0, 1), (0, None), (1, None), (2, 2), (1, 3), (2, None)])
        # A word is put in, since SRGS counts any number of repeats of nothing as one.
        return kind, (("choice", [(1, random_node(random, depth - 1, rules)), (1, ("word", "b"))]), *counts)
    return kind, random.choice("ab" if kind == "word" else rules or [None])


def random_rules(seed):
    """Every rule has an option without references, so that every rule is productive."""
    random = Random(seed)
    names = ["top", "x", "y"][: random.randint(1, 3)]
    return {name: ("choice", [(2, random_node(random, 2, names)), (3, random_node(random, 1, []))]) for name in names}


def as_sapi(node):
    kind, content = node
    if kind == "series":
        return "".join(map(as_sapi, content))
    if kind == "choice":
        return "<L>" + "".join(f'<P WEIGHT="{weight}">{as_sapi(part)}</P>' for weight, part in content) + "</L>"
    if kind == "repeat":
        return f'<P MIN="{content[1]}" MAX="{content[2] or "INF"}">{as_sapi(content[0])}</P>'
    return {"word": f"<P>{content}</P>", "null": "<P/>", "rule": f'<RULEREF NAME="{content}"/>'}[kind]


def as_srgs(node):
    kind, content = node
    if kind == "series":
        return " ".join(map(as_srgs, content))
    if kind == "choice":
        return "<one-of>" + "".join(f'<item weight="{w}">{as_srgs(part)}</item>' for w, part in content) + "</one-of>"
    if kind == "repeat":
        return f'<item repeat="{content[1]}-{content[2] or ""}">{as_srgs(content[0])}</item>'
    return {"word": content, "null": '<ruleref special="NULL"/>', "rule": f'<ruleref uri="#{content}"/>'}[kind]


def as_text(node, reference, repeat):
    kind, content = node
    if kind == "series":
        return " ".join(as_text(part, reference, repeat) for part in content)
    if kind == "choice":
        return "(" + " | ".join(f"/{weight}/ {as_text(part, reference, repeat)}" for weight, part in content) + ")"
    if kind == "repeat":
        return repeat(as_text(content[0], reference, repeat), *content[1:])
    return content if kind == "word" else reference.format(content if kind == "rule" else "NULL")


def as_abnf(node):
    return as_text(node, "${}", lambda item, least, most: f"{item}<{least}-{most or ''}>")


def as_jsgf(node):
    def repeat(item, least, most):
        more = f"{item}*" if most is None else f"[{item} " * (most - least) + "]" * (most - least)
        return f"{item} " * least + more

    return as_text(node, "<{}>", repeat)


FORMATS = [
    (sapi, as_sapi, '<RULE NAME="{}">{}</RULE>'),
    (srgs, as_srgs, '<rule id="{}">{}</rule>'),
    (abnf, as_abnf, "${} = {};"),
    (jsgf, as_jsgf, "<{}> = {};"),
]


def productions(rules):
    """A plain probabilistic grammar: (head, body, probability)."""
    found, numbers = [], count()

    def symbol(node):
        kind, content = node
        if kind in ("word", "rule"):
            return content if kind == "word" else Nonterminal(content)
        head = Nonterminal(next(numbers))
        if kind == "choice":
            found.extend((head, [symbol(part)], weight / sum(w for w, _ in content)) for weight, part in list(content))
        elif kind == "repeat":
            item, least, most = content
            if least or most == 0:
                rest = ("repeat", (item, least - 1, most and most - 1))
                found.append((head, [symbol(item), symbol(rest)] if least else [], 1))
            else:
                rest = head if most is None else symbol(("repeat", (item, 0, most - 1)))
                found.extend([(head, [], 0.5), (head, [symbol(item), rest], 0.5)])
        else:
            found.append((head, [symbol(part) for part in content] if kind == "series" else [], 1))
        return head

    for name, node in rules.items():
        found.append((Nonterminal(name), [symbol(node)], 1))
    return found


def accepted_by_nltk(plain):
    top = Nonterminal("top")
    padding = Production(Nonterminal("unused"), ["a", "b"])
    parser = EarleyChartParser(CFG(top, [padding, *(Production(head, body) for head, body, _ in plain)]))
    charts = ((text, parser.chart_parse(text.split())) for text in SENTENCES)
    return {
        text for text, chart in charts if any(chart.select(start=0, end=len(text.split()), lhs=top, is_complete=True))
    }


def summed_probabilities(plain):
    """Iterate the grammar's equations over all short strings until nothing changes."""
    bodies, inside = defaultdict(list), defaultdict(dict, {"a": {"a": 1.0}, "b": {"b": 1.0}})
    for head, body, probability in plain:
        bodies[head].append((body, probability))
    change = 1.0
    while change > 1e-12:
        change = 0.0
        for head, ways in bodies.items():
            total = defaultdict(float)
            for body, probability in ways:
                for parts in product(*(inside[symbol].items() for symbol in body[:1])):
                    strings = {text: probability * weight for text, weight in parts} or {"": probability}
                    for symbol in body[1:]:
                        strings = concatenated(strings, inside[symbol])
                    for text, weight in strings.items():
                        total[text] += weight
            change = max([change, *(1 - inside[head].get(text, 0) / weight for text, weight in total.items())])
            inside[head] = total
    return {" ".join(text): weight for text, weight in inside[Nonterminal("top")].items() if text}


def concatenated(left, right):
    strings = defaultdict(float)
    for (first, weight), (second, other) in product(left.items(), right.items()):
        if len(first + second) <= LONGEST:
            strings[first + second] += weight * other
    return strings


@pytest.mark.parametrize("seed", range(int(os.environ.get("FUZZ_ROUNDS", 30))))
def test_every_format_gives_the_language_and_probabilities_of_the_plain_grammar(load, monkeypatch, seed):
    if seed % 2:
        monkeypatch.setattr("oasis.language.automaton.outline.LONG_LIST", 2)  # takes the code path of long lists
    rules = random_rules(seed)
    plain = productions(rules)
    language, probabilities = accepted_by_nltk(plain), summed_probabilities(plain)
    assert probabilities.keys() == language - {""}
    for wrap, write, definition in FORMATS:
        rest = "".join(definition.format(name, write(node)) for name, node in rules.items() if name != "top")
        grammar = load(wrap(write(rules["top"]), rest), strict=True)
        assert spoken_sentences(grammar, LONGEST) == pytest.approx(probabilities, rel=1e-7)
    assert {text for text in SENTENCES if grammar.match(text)} == language


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("/1/ <top> a | /3/ b", {"b": 3 / 4, "b a": 3 / 16, "b a a": 3 / 64}),
        ("/1/ a <top> | /3/ b", {"b": 3 / 4, "a b": 3 / 16, "a a b": 3 / 64}),
        ("/1/ a <top> c | /3/ b", {"b": 3 / 4, "a b c": 3 / 16}),
        ("/1/ <top> <top> | /3/ b", {"b": 3 / 4, "b b": 9 / 64, "b b b": 2 * 27 / 1024}),
        ("<top> | a", {"a": 1}),
    ],
)
def test_recursion_worked_by_hand(load, body, expected):
    assert spoken_sentences(load(jsgf(body)), 3) == pytest.approx(expected)


def test_centre_recursion_counts_to_any_depth(load):
    grammar = load(jsgf("a <top> b | c"))
    assert grammar.match("a " * 500 + "c" + " b" * 500)
    assert not grammar.match("a " * 500 + "c" + " b" * 499)


@pytest.mark.parametrize("seed", range(30))
def test_looking_ahead_through_references_loses_no_parse(load, seed):
    rules = random_rules(seed)
    rest = "".join(f"${name} = {as_abnf(node)};" for name, node in rules.items() if name != "top")
    grammar = load(abnf(as_abnf(rules["top"]), rest))
    shared = LookAhead(grammar._rules)
    for text in SENTENCES:
        parsers = [Parser(grammar._rules, Labels(text.split()), "", look_ahead=each) for each in (None, shared)]
        plain, ahead = ((each.parse(grammar.active) is None, each.cost) for each in parsers)
        assert ahead == pytest.approx(plain, abs=1e-6), text
