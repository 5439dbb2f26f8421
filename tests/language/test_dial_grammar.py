from oasis import Grammar


def test_the_dialling_grammar():
    grammar = Grammar.load("dial")
    assert grammar.match("dial five five five oh one two three").slots == {"number": "5550123"}
    grammar.set_list("name", ["octavian"])
    assert grammar.match("call octavian").slots == {"name": "octavian"}
