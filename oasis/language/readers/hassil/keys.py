"""The keys that hassil and Home Assistant know at each level of a file."""

FILE = ("language", "intents", "lists", "expansion_rules", "skip_words", "responses", "settings")
INTENT = ("data",)
BLOCK = (
    *("sentences", "slots", "requires_context", "excludes_context", "lists", "expansion_rules"),
    *("required_keywords", "metadata"),
    *("response", "settings", "inferred_domain", "name_domains"),  # these say nothing of what is heard
)
LIST = ("values", "range", "wildcard")
VALUE = ("in", "out", "context", "metadata")
RANGE = ("from", "to", "step", "fractions", "multiplier", "type", "digits", "words", "words_language")
ALL = frozenset(FILE + INTENT + BLOCK + LIST + VALUE + RANGE)

# In a block's metadata. Home Assistant sets the first on users' sentences, and ranks them above its own.
CUSTOM = "hass_custom_sentence"
VERBATIM = "oasis_verbatim"  # an automation reads the words themselves, and comes before any intent
