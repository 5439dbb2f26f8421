import pytest

from tests.language.grammars import accepted, faults, jsgf, spoken_sentences


@pytest.mark.parametrize(
    ("body", "good", "bad"),
    [
        ("a b | c", ["a b", "c"], ["a c"]),
        ("a b*", ["a", "a b b"], ["a b a b"]),
        ("(a b)+ [c]", ["a b a b", "a b c"], ["c"]),
        ("a <NULL> | b <VOID>", ["a"], ["b"]),
        ('"New York" /* | b; */ city // | c;\n', ["new york city"], ["b", "c"]),
        ("/0/ a | /2.5f/ b", ["b"], ["a"]),
        ("<builtin.digits?length=2>", ["double five"], ["five"]),
    ],
)
def test_what_is_accepted(load, body, good, bad):
    assert accepted(load(jsgf(body), strict=True), *good, *bad) == good


def test_weights_are_relative(load):
    assert spoken_sentences(load(jsgf("/6/ a | /1.5/ b | /5e-1/ c")), 1) == pytest.approx(
        {"a": 0.75, "b": 0.1875, "c": 0.0625}
    )


def test_tags_come_in_order(load):
    grammar = load(jsgf(r"<verb> {done} (x {one;\}} | y {two})+", "<verb> = open {OPEN} | shut {SHUT};"))
    result = grammar.match("shut y x")
    assert (result.rule, result.tags, result.slots) == ("top", ["SHUT", "done", "two", "one;}"], {})


def test_a_builtin_rule_fills_a_slot_of_its_name(load):
    assert load(jsgf("take <builtin.number>")).match("take twelve hundred").slots == {"number": 1200}


POLITE = "#JSGF V1.0; grammar com.acme.polite; public <start> = please; public <end> = thanks; <own> = x;"


@pytest.mark.parametrize("place", ["com/acme/polite.gram", "com.acme.polite.gram", "polite.jsgf", "other.gram"])
@pytest.mark.parametrize(
    ("imports", "body"),
    [
        ("import <com.acme.polite.*>;", "<start> go <end>"),
        ("import <com.acme.polite.start>;", "<polite.start> go <com.acme.polite.end>"),
    ],
)
def test_imports(load, place, imports, body):
    grammar = load(f"#JSGF V1.0; grammar g; {imports} public <top> = {body};", strict=True, others={place: POLITE})
    assert accepted(grammar, "please go thanks", "please") == ["please go thanks"]


def test_faults_of_imports(load):
    text = """#JSGF V1.0; grammar g;
        import <com.acme.polite.own>;
        import <missing.*>;
        import <com.acme.polite.*>; import <rude.*>;
        public <top> = <start>;"""
    others = {"polite.gram": POLITE, "rude.gram": "#JSGF V1.0; grammar rude; public <start> = hey;"}
    assert faults(load, text, others=others) == [
        "g:2: rule 'own' is private to polite.gram",
        "g:3: there is no grammar 'missing'; put missing.gram beside this file",
        "g:5: <start> is imported from com.acme.polite and rude; say which",
    ]


def test_one_broken_rule_does_not_hide_the_next(load):
    text = jsgf("<first> <secnod>", "\n<first> = (a | b;\n<second> = c;\n<second> = d;")
    assert faults(load, text) == [
        "g:1: there is no rule 'secnod'; did you mean 'second'?",
        "g:2: unexpected ';'; is the bracket ( left open?",
        "g:4: rule 'second' is already defined on line 3",
    ]


def test_a_missing_header_is_only_irregular(load):
    assert load("public <top> = a;").match("a")
    assert faults(load, "public <top> = a;", strict=True)[0] == "g:1: the file should start with '#JSGF V1.0;'"


def test_a_rule_that_never_ends_is_a_fault_only_if_nothing_else_can_be_said(load, caplog):
    message = "g:1: rule '{}' never ends: every way through it recurses"
    assert faults(load, jsgf("a <top>")) == [message.format("top")]
    assert spoken_sentences(load(jsgf("a | <more>", "<more> = b <more>;")), 3) == {"a": 1}
    assert caplog.messages == [message.format("more")]
