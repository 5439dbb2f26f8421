"""hassil's templates, against the hassil library's own sampling and matching."""

import json
import logging
import pickle
from contextlib import suppress
from functools import partial
from random import Random

import hassil
import pytest
import yaml

import oasis
from oasis import Grammar, GrammarError
from oasis.language.readers import linking
from oasis.language.readers.document import Budget
from oasis.language.rules import walk

HOME = r"""
language: en
skip_words: [please, "could you"]
intents:
  TurnOn:
    data:
      - sentences: ["<turn> on [the ]{name}", "<turn> ({name};on) now"]
        requires_context: {domain: [light, fan]}
        excludes_context: {device_class: outdoor}
      - sentences: ["<turn> on [the ]{area} light[s]"]
        slots: {domain: light}
  Dim:
    data:
      - sentences: ["dim [the ]{name}[ to {level:brightness}[%| percent]]"]
        requires_context: {domain: light, area: {slot: true}}
        slots: {brightness: 30}
  Heat:
    data:
      - sentences: ["(pre|re)heat to {degrees}", "heat l'{area} <slowly>", "wait {1..3:minutes}"]
        expansion_rules: {slowly: "slow[ly]"}
expansion_rules:
  turn: (turn|switch)
lists:
  name:
    values:
      - {in: "[desk ]lamp", out: Desk Lamp, context: {domain: light}}
      - {in: lantern, context: {domain: light, device_class: outdoor}}
      - {in: 'fan \(left\)', out: Fan, context: {domain: fan}}
      - {in: door, context: {domain: lock}}
  area: {values: [Kitchen, Entry]}
  level: {range: {from: 0, to: 100, step: 50}}
  degrees: {range: {from: 19, to: 20, fractions: halves, multiplier: 2}}
"""


def one(*sentences, **more):
    return yaml.safe_dump({"language": "en", "intents": {"Only": {"data": [{"sentences": list(sentences)}]}}, **more})


@pytest.mark.parametrize("text", [HOME, json.dumps(yaml.safe_load(HOME), indent="\t")])
@pytest.mark.parametrize(
    ("said", "rule", "slots"),
    [
        ("switch on the desk lamp", "TurnOn", {"name": "Desk Lamp"}),
        ("could you turn on lamp now please", "TurnOn", {"name": "Desk Lamp"}),
        ("turn fan (left) on now", "TurnOn", {"name": "Fan"}),
        ("turn on the kitchen lights", "TurnOn", {"area": "Kitchen", "domain": "light"}),
        ("turn on the door", None, {}),
        ("turn on the lantern", None, {}),
        ("dim the lantern", "Dim", {"name": "lantern", "brightness": 30}),
        ("dim lamp to 50%", "Dim", {"name": "Desk Lamp", "brightness": 50}),
        ("dim lamp to 100 percent", "Dim", {"name": "Desk Lamp", "brightness": 100}),
        ("dim lamp to 60", None, {}),
        ("reheat to 19.5", "Heat", {"degrees": 39}),
        ("re heat to 19", None, {}),
        ("heat l'Entry slowly", "Heat", {"area": "Entry"}),
        ("wait 2", "Heat", {"minutes": 2}),
    ],
)
def test_cases_worked_by_hand(text, said, rule, slots):
    match = Grammar.from_text(text).match(said)
    assert (match.rule, match.slots) == (rule, slots)


def random_template(random, depth=0):
    def part():
        kind = random.random() * (1 if depth < 2 else 0.5)
        if kind < 0.5:
            return random.choice(["a", "b", " ", " c", "d ", "{x}" if random.random() < 0.3 else "e"])
        inner = "|".join(random_template(random, depth + 1) for _ in range(random.randint(1, 2)))
        return f"[{inner}]" if kind < 0.7 else f"({inner})" if kind < 0.9 else "<r>"

    return "".join(part() for _ in range(random.randint(1, 3)))


@pytest.mark.parametrize("seed", range(4))
def test_random_templates_hold_the_sentences_that_hassil_samples(seed):
    from hassil.sample import sample_intents

    random = Random(seed)
    for _ in range(25):
        template = f"go {random_template(random)}"
        if template.count("{x}") > 1:
            continue
        text = one(template, expansion_rules={"r": "(f|g )[h]"}, lists={"x": {"values": ["i", "j k"]}})
        sampled = {" ".join(each.split()) for _, each in sample_intents(hassil.Intents.from_dict(yaml.safe_load(text)))}
        grammar, ours, pending = Grammar.from_text(text), set(), ["go"]
        while pending:
            if grammar.match(start := pending.pop()):
                ours.add(start)
            pending += [f"{start} {word}" for word in grammar.match(f"{start} zzz").expected]
        assert ours == sampled, template


@pytest.mark.parametrize("seed", range(2))
def test_required_keywords_keep_the_sentences_that_hassil_matches(seed):
    from hassil.sample import sample_intents

    random, kept = Random(seed), []
    for _ in range(25):
        data = yaml.safe_load(one(f"go {random_template(random)} <r>", expansion_rules={"r": " (f|g )[h]"}))
        data["lists"] = {"x": {"values": [" i ", " j k "]}}
        data["intents"]["Only"]["data"].append({"sentences": ["other"]})
        sampled = {" ".join(each.split()) for _, each in sample_intents(hassil.Intents.from_dict(data))}
        without = Grammar.from_text(json.dumps(data))
        data["intents"]["Only"]["data"][0]["required_keywords"] = keywords = random.sample("A b c d g h k".split(), 2)
        grammar = Grammar.from_text(json.dumps(data))
        for text in filter(without.match, sorted(sampled - {"other"})[:10]):
            kept.append(bool(grammar.match(text)))
            assert kept[-1] == any(word.lower() in text.split() for word in keywords), (text, keywords)
    assert 0.2 < sum(kept) / len(kept) < 0.8


@pytest.mark.parametrize(
    ("language", "span", "said", "written"),
    [
        ("en", {"to": 30}, "21", "twenty-one"),
        ("en", {"to": 9000}, "2100", "two thousand one hundred"),
        ("de", {"to": 30, "fractions": "halves"}, "21.5", "einundzwanzig Komma fünf"),
    ],
)
def test_without_digits_a_number_is_written_as_hassil_matches_it(language, span, said, written):
    text = one("go {n} now", language=language, lists={"n": {"range": {"from": 1, "digits": False, **span}}})
    match = Grammar.from_text(text).match(f"go {said} now")
    assert (match.text, match.slots) == (f"go {written} now", {"n": float(said)})
    if span["to"] < 100:  # hassil would spell out the whole range
        assert hassil.recognize(match.text, hassil.Intents.from_dict(yaml.safe_load(text))).entities[
            "n"
        ].value == float(said)


def test_free_text_takes_no_more_than_it_must():
    lists = {"song": {"wildcard": True}, "area": {"values": ["upstairs living room"]}}
    text = one("play {song}", "play {song} in {area}", lists=lists)
    best = hassil.recognize_best(
        said := "play jazz in upstairs living room", hassil.Intents.from_dict(yaml.safe_load(text))
    )
    assert Grammar.from_text(text).match(said).slots == {name: each.value for name, each in best.entities.items()}


def test_heard_words_that_spell_a_name_are_written_as_that_name():
    lists = {"name": {"values": ["Desktop", "Side Light"]}, "area": {"values": ["Desk", "Side"]}}
    grammar = Grammar.from_text(one("wipe {area}[ ](top|light)", "wipe {name}", "dust {area} top", lists=lists))
    model = oasis.Model.load("en")
    interpret = grammar.spoken(model.lexicon, model.units).interpret
    for heard, text, slots in [
        ("wipe Desk top", "wipe Desktop", {"name": "Desktop"}),
        ("wipe Sidelight", "wipe Side Light", {"name": "Side Light"}),
        ("wipe Side light", "wipe Side Light", {"name": "Side Light"}),
        ("wipe Side top", "wipe Side top", {"area": "Side"}),
        ("dust Desk top", "dust Desk top", {"area": "Desk"}),
    ]:
        assert (interpret(heard.split()).text, interpret(heard.split()).slots) == (text, slots)


def test_a_name_beats_fixed_words_as_in_home_assistant():
    intents = {
        "Any": {"data": [{"sentences": ["start the fan"]}]},
        "Named": {"data": [{"sentences": ["start the {name}"]}]},
    }
    text = json.dumps({"language": "en", "intents": intents, "lists": {"name": {"values": ["Fan", *"abcdefg"]}}})
    best = hassil.recognize_best("start the fan", hassil.Intents.from_dict(json.loads(text)), best_slot_name="name")
    assert Grammar.from_text(text).match("start the fan").rule == best.intent.name == "Named"


def test_a_wildcard_list_is_free_text_and_a_list_that_lacks_costs_only_its_sentences(caplog):
    text = one("play {song}", "stop[ {song:title}]", "open {door}", lists={"song": {"wildcard": True}})
    with caplog.at_level(logging.WARNING):
        grammar = Grammar.from_text(text)
    assert grammar.match("play Let it be!").slots == {"song": "let it be"}
    assert grammar.match("stop yesterday").slots == {"title": "yesterday"}
    assert grammar.match("stop") and not grammar.match("play") and not grammar.match("open sesame")
    assert "{song}" not in caplog.text and "{door} is not among the lists" in caplog.text


def test_speech_gives_digits_and_skips_words(say):
    text = one("dim the kitchen to {0..100:level}[%| percent]", skip_words=["kindly"])
    result = oasis.Recognizer(Grammar.from_text(text)).recognize(say("dim the kitchen kindly to a hundred percent"))
    assert result.text in ("dim the kitchen to 100%", "dim the kitchen to 100 percent")
    assert (result.rule, result.slots) == ("Only", {"level": 100})


START = "language: en\nintents:\n  A:\n    data:\n      - sentences:\n"


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("        - fine\n        - turn (on|off\n", r":7: .* is broken: \) is missing"),
        ("        - go <nowhere>\n", ":6: there is no expansion rule <nowhere>"),
        ("        - <a>\nexpansion_rules:\n  a: x <a>\n", ":8: the expansion rule <a> contains itself"),
        ("        - on\n", ":5: sentences must hold text, not true; put it in quotes"),
        ("        - [the] light\n", ":6: not YAML.*in quotes"),
        ("        - !!python/object/apply:os.getcwd []\n", ":6: the tag .* is not supported"),
        ("        - (a;b;c;d;e;f;g;h;i;j;k;l;m;n)\n", ":6: the grammar has over 1,000,000"),
        ("        - x {n}\nlists:\n  n:\n    range: {from: 0, to: 99999, step: 2}\n", ":9: .* limit of 25,000 numbers"),
        ("        - x {n}\nlists:\n  n:\n    range: {from: 0, to: 9999999999}\n", ":9: max must be a number from"),
        ("        - x {n}\nlists:\n  n:\n    range: {from: 1, to: 3, step: 0.5}\n", ":9: step .* fractions: halves"),
        ("        - x {n}\nlists:\n  n:\n    range: {from: a, to: 3}\n", ":9: from must be a number"),
        ("        - x {n}\nlists:\n  n: {}\n", ":8: n needs values"),
        ("        - a\nloop: &a [*a]\n", ":7: no anchor &a ends before this line"),
        ("        - a\ndeep: " + "[" * 200, ":7: the data is nested more than 100 deep"),
        (
            "        - a\nb0: &b0 [a, a]\n" + "".join(f"b{n + 1}: &b{n + 1} [*b{n}, *b{n}]\n" for n in range(30)),
            "over 1,000,000",
        ),
    ],
)
def test_a_fault_names_its_line(tmp_path, rest, message):
    (tmp_path / "my.yaml").write_text(START + rest)
    with pytest.raises(GrammarError, match=f"my.yaml.*{message}"):
        Grammar.load(tmp_path / "my.yaml")


def test_a_long_range_is_not_listed():
    text = one(
        "set {n}[ now]", "to {3000..90000:m}", lists={"n": {"range": {"from": -5, "to": 80_000, "multiplier": 0.5}}}
    )
    grammar, random = Grammar.from_text(text), Random(0)
    for number in [-6, -5, 0, 80_000, 80_001, *(random.randrange(100_000) for _ in range(10))]:
        assert grammar.match(f"set {number} now").slots == ({"n": number / 2} if -5 <= number <= 80_000 else {})
        assert grammar.match(f"to {number}").slots == ({"m": number} if 3000 <= number <= 90_000 else {})
    assert grammar.match("to seventy nine thousand and twelve").text == "to 79012"
    assert pickle.loads(pickle.dumps(grammar)).match("set 8").slots == {"n": 4}
    assert sum(len(list(walk(rule.body))) for rule in grammar._rules.values()) < 10_000


def test_values_past_the_limit_are_refused_before_the_rest_is_parsed(load, monkeypatch):
    monkeypatch.setattr(linking, "Budget", partial(Budget, parts=1000))
    values = "".join(f"      - v{number}\n" for number in range(1050))
    with pytest.raises(GrammarError, match=r"g:9\d\d: the grammar has over"):
        load(START + "        - x {n}\nlists:\n  n:\n    values:\n" + values + "not: [yaml")


def test_a_value_counts_once_against_the_limit(load, monkeypatch):
    monkeypatch.setattr(linking, "Budget", partial(Budget, parts=1000))
    values = "".join(f"      - v{number}\n" for number in range(950))
    assert load(START + "        - x {n}\nlists:\n  n:\n    values:\n" + values).match("x v949").slots == {"n": "v949"}


def test_json_keeps_its_lines_its_escapes_and_its_repeated_keys(load):
    text = json.dumps(
        yaml.safe_load(one("go {x}", lists={"x": {"values": [{"in": "a", "out": "😀\\ud83d"}]}})), indent="\t"
    )
    assert load(text).match("go a").slots == {"x": "😀\\ud83d"}
    with pytest.raises(GrammarError, match="g:3: the key 'intents' is given twice"):
        load('{\n"intents": {},\n' + text[2:])


def test_damaged_files_give_grammar_errors_only():
    random, loaded = Random(0), 0
    for _ in range(150):
        text = HOME
        for _ in range(random.randint(1, 2)):
            at = random.randrange(len(text))
            new = random.choice([*"[](){}<>|;:,-&*!\\\"' \n", "", "null", "1e999", ": []"])
            text = text[:at] + new + text[at + random.choice([0, 1, 8]) :]
        with suppress(GrammarError):
            Grammar.from_text(text).match("dim lamp to 50%")
            loaded += 1
    assert 10 < loaded < 140
