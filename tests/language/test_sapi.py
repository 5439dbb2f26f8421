import pytest

from oasis.language import Grammar
from tests.language.grammars import accepted, faults, sapi, spoken_sentences

COLOURS = '<RULE NAME="colour"><L PROPNAME="colour"><P VAL="1">red</P><P VALSTR="k">black</P><P>sky blue</P></L></RULE>'
COLOUR = '<RULEREF NAME="colour"/>'


@pytest.mark.parametrize(
    ("body", "text", "slots"),
    [
        (COLOUR, "red", {"colour": 1}),
        (COLOUR, "black", {"colour": "k"}),
        (COLOUR, "sky blue", {"colour": "sky blue"}),
        (f'<P MAX="3">{COLOUR}</P>', "red black red", {"colour": [1, "k", 1]}),
        (
            '<RULEREF NAME="colour" PROPNAME="from"/> on <RULEREF NAME="colour" PROPNAME="to"/>',
            "red on black",
            {"from": {"colour": 1}, "to": {"colour": "k"}},
        ),
        (f'<P PROPNAME="card" VAL="7">{COLOUR}</P>', "red", {"card": {"_value": 7, "colour": 1}}),
        ('<L PROPNAME="n"><P VAL="0">zero</P><P VAL="0x10">hex</P></L>', "zero", {"n": 0}),
        ('<L PROPNAME="n"><P VAL="0">zero</P><P VAL="0x10">hex</P></L>', "hex", {"n": 16}),
        ('<L PROPNAME="n"><L><P VAL="-1.5">low</P></L></L>', "low", {"n": -1.5}),
        ('<L PROPNAME="n"><P PROPNAME="own" VAL="2">two</P></L>', "two", {"own": 2}),
        ('go <O PROPNAME="polite" VAL="1">please</O>', "go", {}),
        ('to <RULEREF PROPNAME="level" URL="builtin:number?max=100"/>', "to forty two", {"level": 42}),
    ],
)
def test_properties(load, body, text, slots):
    assert load(sapi(body, COLOURS), strict=True).match(text).slots == slots


def test_defined_names_serve_as_rule_ids_property_ids_and_values(load):
    grammar = load(
        """<GRAMMAR><DEFINE><ID NAME="Go" VAL="1"/><ID NAME="Place" VAL="2"/><ID NAME="Office" VAL="30"/></DEFINE>
        <RULE ID="Go" TOPLEVEL="ACTIVE">go to <RULEREF REFID="2"/></RULE>
        <RULE ID="Place"><L PROPID="Place"><P VAL="Office">the office</P></L></RULE></GRAMMAR>""",
        strict=True,
    )
    result = grammar.match("go to the office")
    assert (result.rule, result.slots) == ("Go", {"Place": 30})


@pytest.mark.parametrize(
    ("body", "good", "bad"),
    [
        ("<P>?please +go -home</P>", ["go home", "please go home"], ["please go"]),
        ("<P>a</P><O><P>b</P><P>c</P></O>", ["a", "a b c"], ["a b", "a c"]),
        ('<P MIN="2" MAX="3">a</P>', ["a a", "a a a"], ["a", "a a a a"]),
        ('<P MIN="3" MAX="2">a</P>', ["a a"], ["a a a"]),
        ('<P MAX="inf">a</P>', ["a", "a " * 300], [""]),
        ("<P>call ... now</P>", ["call any old words now"], ["call now"]),
        ("<P>call <WILDCARD/></P>", ["call me", "call me back"], ["call"]),
        ("<P>say * now</P>", ["say this now"], ["say this too now"]),
        ("<P>say *+</P>", ["say this too"], ["say"]),
        ('say <DICTATION MIN="2" MAX="3"/>', ["say a b", "say a b c"], ["say a", "say a b c d"]),
        ("<P>the door, ?go. yes?</P>", ["the door yes", "The door go yes"], ["the door go"]),
        ('<p>a</p><Ln><PN>b</PN><phrase>c</phrase></Ln><RESOURCE NAME="r">d</RESOURCE>', ["a b", "a c"], ["a b d"]),
        ("<P>/R2/are two/aa r t uw;</P>", ["are two", "r2"], ["are"]),
        ('<L><P WEIGHT="0">never</P><P>ever</P></L>', ["ever"], ["never"]),
    ],
)
def test_what_is_accepted(load, body, good, bad):
    assert accepted(load(sapi(body)), *good, *bad) == good


def test_results_show_disp_and_dictation_and_hide_what_a_wildcard_took(load):
    grammar = load(sapi('<P DISP="2">two</P> <P DISP="NYC">new ?york city</P> <DICTATION PROPNAME="note" MAX="9"/>'))
    result = grammar.match("two new city buy some milk")
    assert (result.text, result.slots) == ("2 NYC buy some milk", {"note": "buy some milk"})
    result = load(sapi("note <DICTATION/> for <WILDCARD/>")).match("note milk for my sister")
    assert (result.text, result.slots) == ("note milk for ...", {"dictation": "milk"})


def test_pron_is_read_in_sapi_phonemes_and_beats_the_lexicon(load):
    from oasis.language.pronunciation import Lexicon

    grammar = load(sapi('<P PRON="h ax - l ow 1">hi</P>'))
    lexicon, units = Lexicon({"hi": [("HH", "AY")]}), ["sil", "HH", "AH", "L", "OW", "AY"]
    assert spoken_sentences(grammar, 3, lexicon, units) == {}
    assert spoken_sentences(grammar, 4, lexicon, units) == {"hi": 1}


def test_inactive_and_dynamic_rules(load):
    grammar = load(
        sapi(
            'call <RULEREF NAME="names"/>',
            '<RULE NAME="names" DYNAMIC="TRUE"/><RULE NAME="quit" toplevel="inactive"><P>quit</P></RULE>',
        ),
        strict=True,
    )
    assert accepted(grammar, "call", "call ann", "quit") == []
    grammar.set_list("names", ["Ann"])
    grammar.activate("quit")
    assert accepted(grammar, "call", "call ann", "quit") == ["call ann", "quit"]


def test_a_replaced_list_keeps_its_property():
    grammar = Grammar.load("lights")
    grammar.set_list("room", {"wine cellar": 9})
    assert grammar.match("turn on the wine cellar").slots == {"state": "on", "room": 9}


def test_references_to_other_files(load):
    other = {
        "sub/c.xml": sapi("<P>x</P>", COLOURS.replace("<RULE ", '<RULE EXPORT="1" ') + '<RULE NAME="own">y</RULE>')
    }
    grammar = load(sapi(r'<RULEREF URL="file://sub\c.xml" NAME="colour"/>'), others=other)
    assert grammar.match("red").slots == {"colour": 1}
    assert "rule 'own' is private" in faults(load, sapi('<RULEREF URL="sub/c.xml" NAME="own"/>'))[0]


@pytest.mark.parametrize(
    "text",
    [
        sapi("<P>a</p>"),
        sapi('<P COLOUR="red">a</P>'),
        sapi('<P PROPNAME="p" VAL="Undefined">a</P>'),
        sapi("<L><P>a</P><P>R&D</P></L>"),
        sapi("<P>a</P>", '<DEFINE><ID NAME="n" VAL="1"/><ID NAME="n" VAL="2"/></DEFINE>'),
    ],
)
def test_a_plain_meaning_loads_with_a_warning_unless_strict(load, caplog, text):
    assert load(text).match("a")
    assert caplog.messages == faults(load, text, strict=True)


def test_every_fault_is_reported_at_once_with_its_line(load):
    body = """
        <RULEREF NAME="colur"/>
        <RULEREF OBJECT="Some.Thing" NAME="x"/>
        <TEXTBUFFER/>
        <P WEIGHT="-1" MAX="many">a</P>
        <RULEREF URL="sharing:Microsoft.Shared" NAME="x"/>"""
    assert faults(load, sapi(body, COLOURS)) == [
        "g:2: there is no rule 'colur'; did you mean 'colour'?",
        "g:3: OBJECT 'Some.Thing' is not supported: it is a COM object",
        "g:4: TEXTBUFFER is not supported; use a DYNAMIC rule and replace its list",
        "g:5: 'many' is not a number of repeats",
        "g:5: the weight '-1' is not a number of zero or more",
        "g:6: 'sharing:Microsoft.Shared' is not supported: it is not a local file, and no address is fetched",
    ]
