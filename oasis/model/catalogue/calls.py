"""Parts written as text, on a command line or in a recipe."""

import ast
from collections.abc import Callable
from typing import Any

from oasis.errors import UsageError
from oasis.model.catalogue.names import build, find


def make(call: str, look_up: Callable[[str], type] = find) -> Any:
    """Build a part from text such as "Beam(width=20)". The arguments are literals; nothing is evaluated."""

    def built(node: ast.expr) -> Any:
        if isinstance(node, ast.Name):
            return build(look_up(node.id))
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            named = {str(keyword.arg): built(keyword.value) for keyword in node.keywords}
            return build(look_up(node.func.id), *map(built, node.args), **named)
        if isinstance(node, ast.List | ast.Tuple):
            return tuple(map(built, node.elts))
        return ast.literal_eval(node)

    try:
        return built(ast.parse(call.strip(), mode="eval").body)
    except (SyntaxError, ValueError, MemoryError, RecursionError):
        raise UsageError(f'{call!r} is not a part; write one as "Beam(width=20)", with any text in quotes') from None
    except TypeError as error:
        raise UsageError(f"{call}: {error}") from error
