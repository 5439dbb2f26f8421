"""The grammars that a newcomer may start from."""

from pathlib import Path

from oasis._support.files import bundled

_OWN = Path(__file__).with_name("grammars")


def examples() -> dict[str, str]:
    """Their texts by their titles, the simplest to learn from first."""
    paths = {
        "A kitchen timer (JSGF)": _OWN / "timer.gram",
        "A list of phrases": _OWN / "phrases.txt",
        "A home (Home Assistant's templates)": _OWN / "home.yaml",
        "A shopping list (free text)": _OWN / "shopping.yaml",
        "Drinks (SRGS)": _OWN / "drinks.abnf",
        "Lights (SAPI XML)": bundled("grammars") / "lights.xml",
    }
    return {title: path.read_text("utf-8") for title, path in paths.items()}
