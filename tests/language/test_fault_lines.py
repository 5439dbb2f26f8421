"""A fault is named at the line where it was made, though a parser notices it later."""

import pytest

from oasis.errors import GrammarError
from oasis.language import Grammar


def rules(template):
    return "".join(template.replace("@", letter) for letter in "abcd")


JSGF = "#JSGF V1.0;\ngrammar g;\n" + rules('// @\npublic <r@> = go <p@>;\n\n<p@> = "big @"\n | (attic @\n | loft);\n')
ABNF = "#ABNF 1.0;\nlanguage en;\nroot $ra;\n" + rules('public $r@ = go $p@;\n\n$p@ = "big @"\n | [@\n too];\n')
YAML = "intents:\n" + rules(
    '  I@:\n    data:\n      - sentences:\n          - "go @"\n\n      - sentences: ["stop @"]\n        slots: {s: @}\n'
)
JSON = "[\n" + rules('  "go @",\n\n') + '  "stop"\n]\n'
XML = "<GRAMMAR>\n" + rules('<RULE NAME="@" TOPLEVEL="ACTIVE">\n  <P VAL="@">go @</P>\n\n</RULE>\n') + "</GRAMMAR>\n"
SLIPS = {
    JSGF: ["grammar g¦;", "go <pb>¦;", '"big b¦"', '\n<pb> = ¦"', "\n<pb> ¦=", "\n<pb¦> ="],
    ABNF: ["root $ra¦;", "go $pb¦;", '"big b¦"', "\n$pb ¦="],
    YAML: ['"go b¦"', '"stop b¦"]', '"stop b"¦]', "{s: b¦}", "Ib¦:"],
    JSON: ['"go b¦"', '"go b"¦,'],
    XML: ['NAME="b" TOPLEVEL="ACTIVE"¦>', 'NAME="b" TOPLEVEL="ACTIVE¦"'],
}


@pytest.mark.parametrize(("text", "slip"), [(text, slip) for text in SLIPS for slip in SLIPS[text]], ids=lambda _: "")
def test_a_character_that_is_left_out(text, slip):
    """It is the one after the ¦."""
    at = text.index(slip.replace("¦", "")) + slip.index("¦")
    assert lines_at_fault(text[:at] + text[at + 1 :]) == {text.count("\n", 0, at) + 1}


@pytest.mark.parametrize(
    ("text", "opening", "closing"), [(JSGF, "(attic b", ")"), (ABNF, "[b", "]"), (XML, 'NAME="b"', "</RULE>")]
)
def test_what_is_never_closed_is_named_where_it_opens(text, opening, closing):
    at = text.index(opening)
    assert lines_at_fault(text[:at] + text[at:].replace(closing, "", 1)) == {text.count("\n", 0, at) + 1}


def lines_at_fault(text):
    with pytest.raises(GrammarError) as caught:
        Grammar.from_text(text)
    return {int(fault.split(":")[1]) for fault in str(caught.value).splitlines()}
