import json
import shutil

import hassil
import pytest

import oasis
from oasis import Grammar, LexiconError
from oasis.language import Lexicon
from oasis.language.pronunciation import readings, voices

pytestmark = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="needs espeak-ng")


def lexicon_of(language):
    return Lexicon.english().in_language(language)


@pytest.mark.parametrize(
    ("language", "word", "phones"),
    [
        ("da", "tænd", "T EH N"),
        ("lb", "Heiz", "HH AY T S"),
        ("de", "kurz", "K UH AH T S"),
        ("vi", "các", "K AA K"),  # the tone is no vowel
        ("ko", "창문", "CH AH NG M UW N"),
        ("ky", "кандай", "K AA N D AA Y"),
        ("uk", "пʼять", "P Y AA T"),
        ("ar", "مرحبا", "M AA R HH AA B AA"),
        ("zh-Hans", "打开", "T AA K AY"),
        ("zh", "重新", "CH OW NG SH IY N"),
        ("zh-Hant", "關燈", "K W AA N T AH NG"),
        ("zh-Hant-HK", "熄燈", "S IY K D AA NG"),
        ("ja", "電気を消して", "D EY NG K IY OW K EY SH IY T EY"),
        ("ja", "は", "W AA"),
    ],
)
def test_words_worked_by_hand(language, word, phones):
    assert " ".join(lexicon_of(language).pronounce(word)[0]) == phones


@pytest.mark.parametrize(
    ("language", "token", "words"),
    [
        ("zh", "2.5", "二 点 五"),
        ("ja", "50%", "ゴジュウ パーセント"),
        ("ko", "5%로", "5퍼센트로"),
        ("ne", "50मा", "पचास मा"),
    ],
)
def test_marks_that_a_voice_has_no_word_for(language, token, words):
    lexicon = lexicon_of(language)
    assert lexicon.pronounce(token)[0] == lexicon.pronounce(words)[0]


@pytest.mark.parametrize("language", ["nl", "pl", "hi", "ko", "ne"])
def test_a_decimal_point_is_never_passed_over(language):
    said = lexicon_of(language).pronounce_all(["2.5", "25", "2 5"])
    assert set(said["2.5"]).isdisjoint(said["25"] + said["2 5"])


@pytest.mark.parametrize(
    ("language", "word"), [("de", "свет"), ("de", "電気"), ("uk", "5%"), ("zh-HK", "𠀀"), ("ja", "鿕"), ("eu", "-3")]
)
def test_what_a_voice_would_spell_out_or_pass_over_is_refused(language, word):
    with pytest.raises(LexiconError, match=f'cannot pronounce "{word}" in .*it has no reading for'):
        lexicon_of(language).pronounce(word)


def test_an_unknown_symbol_refuses_its_word_and_is_named(monkeypatch):
    spanish = lexicon_of("es")
    monkeypatch.setattr(voices, "_run", lambda *_, text: "lˈuθ\nkˈ??sa\n")
    with pytest.raises(LexiconError, match=r'"casa" in .*"\?" in /kˈ\?\?sa/ is no IPA symbol'):
        spanish.pronounce_all(["luz", "casa"])
    assert spanish.pronounce("luz")[0] == ("L", "UW", "TH")


@pytest.mark.parametrize(
    ("language", "cause"),
    [("th", "misreads Thai"), ("he", "vowels of Hebrew"), ("ja", '"japanese" extra'), ("zh-CN", '"chinese" extra')],
)
def test_a_language_that_cannot_be_read_is_refused_at_the_start(language, cause, monkeypatch, tmp_path):
    monkeypatch.setattr(readings, "find_spec", lambda name: None)
    with pytest.raises(LexiconError, match=cause):
        oasis.Recognizer("digits", language=language)
    (tmp_path / "lexicon.json").write_text(
        json.dumps({"format": 1, "base": "espeak", "language": language, "entries": {}})
    )
    assert Lexicon.load(tmp_path).in_language(language).language == language  # a trained model still opens


@pytest.mark.parametrize("text", ["寝室の電気を点けて", "Hue ランプ 2を50%に して", "desk lampを7パーセントにして"])
def test_templates_without_spaces_give_the_text_that_hassil_takes(text):
    sentences = ["{name}[の(電気|照明)][を]点け(て|る)", "{name}を{level}(%|パーセント)に[ ]して"]
    lists = {"name": {"values": ["寝室", "Hue ランプ 2", "desk lamp"]}, "level": {"range": {"from": 0, "to": 50}}}
    templates = {"language": "ja", "intents": {"Light": {"data": [{"sentences": sentences}]}}, "lists": lists}
    ours = Grammar.from_text(json.dumps(templates)).match(text)
    theirs = hassil.recognize(ours.text, hassil.Intents.from_dict(templates))
    assert ours.slots == {name: entity.value for name, entity in theirs.entities.items()}
    assert ours.text.replace("に し", "にし") == text.replace("に し", "にし")


@pytest.mark.parametrize(
    ("language", "country", "chosen", "text"),
    [
        ("zh-Hans", None, "zh-CN", "打开Luna"),
        ("zh-Hant", "TW", "zh-TW", "打開Luna"),
        ("zh-Hant", "US", "zh-HK", "打開Luna"),
        ("th", None, "th", "เปิดLuna"),
    ],
)
def test_a_home_finds_its_templates(language, country, chosen, text):
    pytest.importorskip("home_assistant_intents")
    from oasis.server.home.api import Entity, Home
    from oasis.server.home.sentences import grammar_of, sentences_for

    grammar = grammar_of(sentences_for(Home(language, (Entity("Luna", "light", None),), (), (), (), country=country)))
    found = grammar.match(text)
    assert (grammar.language, found.rule, found.text) == (chosen, "HassTurnOn", text)
