"""A recipe is a module with a dataclass `Settings` and a function `train(data, settings) -> Model`.

It gives the sources and a first guess at the exponents. Tuning and calibration are the same for all. The catalogue
lists the recipes, those of `oasis/papers` too.
"""

from types import ModuleType

from oasis.errors import UsageError
from oasis.model.catalogue.shipped import RECIPES, import_home


def systems() -> list[str]:
    return sorted(RECIPES)


def recipe_for(system: str) -> ModuleType:
    if system not in RECIPES:
        raise UsageError(f"there is no system {system!r}; choose from {', '.join(systems())}")
    return import_home(f"the system {system}", RECIPES[system])
