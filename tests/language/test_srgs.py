import pytest

from oasis.errors import GrammarError
from oasis.language import limits
from tests.language.grammars import abnf, accepted, faults, sapi, spoken_sentences, srgs

SCRIPT = "tag-format <semantics/1.0>;"
MICROSOFT = "tag-format <semantics-ms/1.0>;"
LITERALS = "tag-format <semantics/1.0-literals>;"


@pytest.mark.parametrize(
    ("text", "good", "bad"),
    [
        (abnf("a<2> b<0-1> c<1->"), ["a a c", "a a b c c"], ["a c", "a a b"]),
        (abnf("a [$VOID] | b $VOID | c $NULL"), ["a", "c"], ["b"]),
        (abnf("$GARBAGE help"), ["help", "oh do help"], ["help me"]),
        (abnf('oui!fr-CA | "New  York"'), ["oui", "new york"], ["new"]),
        (abnf("$NULL | a"), ["", "a"], ["b"]),
        (abnf('1 2 "*" #', header="mode dtmf;"), ["1 2 * #"], ["1 2"]),
        (srgs('<token>San\n Jose</token><example>x</example><item repeat="0">a</item>'), ["san jose"], ["san jose a"]),
        (srgs('a <item repeat="0-1"><ruleref special="VOID"/></item>'), ["a"], ["a a"]),
        (srgs('<ruleref uri="builtin:grammar/digits?length=2"/>'), ["one two"], ["one"]),
        (srgs("caf&#xe9; <!-- x --> &lt;"), ["café <"], ["café x <"]),
    ],
)
def test_what_is_accepted(load, text, good, bad):
    assert accepted(load(text, strict=True), *good, *bad) == good


@pytest.mark.parametrize("text", [abnf("a<1-3 /0.8/>"), srgs('<item repeat="1-3" repeat-prob=".8">a</item>')])
def test_repeat_probabilities(load, text):
    assert spoken_sentences(load(text), 5) == pytest.approx({"a": 0.2, "a a": 0.16, "a a a": 0.64})


@pytest.mark.parametrize(
    ("header", "body", "rest", "text", "slots"),
    [
        ("", "a b", "", "a b", {"top": "a b"}),
        ("", "$x $y c", "$x = a; $y = b;", "a b c", {"top": "b"}),
        (LITERALS, "$x", "$x = yes {Y} | yeah {first} {Y};", "yeah", {"top": "Y"}),
        (SCRIPT, "a {out = 1.5}", "", "a", {"top": 1.5}),
        (SCRIPT, "{out = 0} ($x {out += rules.x})<1->", "$x = a {out = 1} | b {out = 10};", "a b a", {"top": 12}),
        (
            SCRIPT,
            "$x {out.got = rules.latest(); out.said = meta.x.text}",
            "$x = a b;",
            "a b",
            {"got": "a b", "said": "a b"},
        ),
        (SCRIPT, "a {!{ out = {list: [1, {b: true}]} }!}", "", "a", {"list": [1, {"b": True}]}),
        (SCRIPT, "[$x] a {out.n = rules.x || 'none'}", "$x = b;", "a", {"n": "none"}),
        (SCRIPT, "{var n = 2} a b {out = meta.current().text + n}", "", "a b", {"top": "a b2"}),
        (SCRIPT + "{!{ function twice(n) { return 2 * n } }!};", "a {out = twice(4)}", "", "a", {"top": 8}),
        (SCRIPT, "$<builtin:number> {out.n = rules.latest() + 1}", "", "twenty one", {"n": 22}),
        (SCRIPT, "$top a {out = rules.top + 1} | b {out = 0}", "", "b a a", {"top": 2}),
        (MICROSOFT, "$x {$.n = $x; $.m = $$}", "$x = a {$ = 3};", "a", {"n": 3, "m": 3}),
        (MICROSOFT, "$x {$._value = $x._value * 2}", "$x = a {$._value = 3};", "a", {"top": 6}),
        ("tag-format <properties-ms/1.0>;", 'a {colour="red"}', "", "a", {"colour": "red"}),
    ],
)
def test_values(load, header, body, rest, text, slots):
    assert load(abnf(body, rest, header), strict=True).match(text).slots == slots


def test_a_script_takes_the_properties_of_a_sapi_file(load):
    text = srgs(
        '<ruleref uri="n.xml"/><tag>out.n = rules.latest().n + 1</tag>', attributes='tag-format="semantics/1.0"'
    )
    assert load(text, others={"n.xml": sapi('<P PROPNAME="n" VAL="1">one</P>')}).match("one").slots == {"n": 2}


def test_scripts_reach_nothing_outside_and_leave_nothing_behind(load):
    names = "typeof require, typeof std, typeof os, typeof fetch, typeof process, typeof print, typeof left"
    grammar = load(abnf(f"a {{out = [{names}]; globalThis.left = 1}}", header=SCRIPT))
    assert grammar.match("a").slots == grammar.match("a").slots == {"top": ["undefined"] * 7}


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("while (true) {}", "ran past the limit of 0.05 s"),
        ("for (;;) try { while (true) {} } catch (e) {}", "ran past the limit of 0.05 s"),
        ("/(a+)+b/.test('a'.repeat(50))", "ran past the limit of 0.05 s"),
        ("out = new ArrayBuffer(2e8)", "ran past the limit of 64 MB"),
    ],
)
def test_a_script_that_runs_away_is_stopped(load, monkeypatch, script, cause):
    grammar = load(abnf(f"a\n{{!{{ {script} }}!}}", header=SCRIPT))
    monkeypatch.setattr(limits, "SCRIPT_SECONDS", 0.05)
    with pytest.raises(GrammarError, match=f"^g:3: .*{cause}"):
        grammar.match("a")


def test_a_call_that_quickjs_cannot_interrupt_is_left_behind(load, monkeypatch):
    grammar = load(abnf("a {out = new Array(2e7).indexOf(1)}", header=SCRIPT))
    monkeypatch.setattr(limits, "SCRIPT_SECONDS", 0.001)
    monkeypatch.setattr("oasis.language.meaning.scripts._GRACE_SECONDS", 0.02)
    with pytest.raises(GrammarError, match="g:2: the script ran past the limit"):
        grammar.match("a")


@pytest.mark.parametrize(("script", "cause"), [("(function f() { f() })()", "Range"), ("out = missing", "Reference")])
def test_a_script_that_throws_gives_a_warning_and_no_slots(load, caplog, script, cause):
    result = load(abnf(f"a {{out.n = 1}}\n{{!{{ {script} }}!}}", header=SCRIPT)).match("a")
    assert (result.text, result.slots) == ("a", {})
    assert caplog.messages[0].startswith(f"g:3: the script failed: {cause}Error")


def test_base_and_private_root(load):
    grammar = load(abnf("$<word.grxml>", header="base <sub/>;"), strict=True, others={"sub/word.grxml": srgs("a")})
    assert grammar.match("a")


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (abnf("a {out = (}", header=SCRIPT), "g:2: the tag is not a valid script: SyntaxError"),
        (abnf("a<3-2>"), "g:2: the repeat '3-2' ends before it starts"),
        (abnf("a<0-1 /1.5/>"), "g:2: the repeat probability 1.5 is over 1"),
        (abnf("a", "$NULL = b;"), "g:2: NULL is a special rule"),
        (abnf("a", "$top = b;"), "g:2: rule 'top' is already defined"),
        (abnf("$<http://example.invalid/g.gram>"), "g:2: 'http://example.invalid/g.gram' is not supported"),
        (abnf("$<gone.gram>"), "g:2: there is no file 'gone.gram'"),
        ("#ABNF 1.0;\nlanguage en;", "g:1: the grammar has no rules"),
        (
            srgs("a").replace('root="top"', 'root="tip"'),
            "g:1: there is no rule 'tip' to be the root; did you mean 'top'?",
        ),
        (srgs("\n<oneof/>"), "g:2: <rule> cannot hold <oneof>; did you mean 'one-of'?"),
        (srgs("<item>\na"), "g:1: not well-formed XML"),
    ],
)
def test_faults(load, text, fault):
    assert faults(load, text)[0].startswith(fault)


@pytest.mark.parametrize(
    "damage", [' xmlns="http://www.w3.org/2001/06/grammar"', ' version="1.0"', ' xml:lang="en-US"']
)
def test_a_plain_meaning_loads_with_a_warning_unless_strict(load, caplog, damage):
    text = srgs("a").replace(damage, "")
    assert load(text).match("a")
    assert caplog.messages == faults(load, text, strict=True)
