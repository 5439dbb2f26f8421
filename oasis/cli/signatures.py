"""Makes Click commands of functions whose parameters are annotated with `Option` or `Argument`.

Typer would make recognising a short clip take a quarter longer, and has no groups of options to share.
"""

import dataclasses
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

import click


class Argument:
    def __init__(self, metavar: str, help: str = "") -> None:
        self.metavar, self.help = metavar, help


class Option:
    def __init__(
        self,
        *flags: str,
        help: str,
        metavar: str | None = None,
        min: float | None = None,
        max: float | None = None,
        section: str = "Options",
        hidden: bool = False,
    ) -> None:
        """flags: by default the parameter's name. section: of the help."""
        self.flags, self.help, self.metavar, self.range, self.section = flags, help, metavar, (min, max), section
        self.hidden = hidden


def command_of(function: Callable[..., None]) -> click.Command:
    """A parameter that is a dataclass stands for its fields, which several commands can then share."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(function).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
        parameters += inspect.signature(groups[name]).parameters.values() if name in groups else [parameter]

    def run(**given: Any) -> None:
        given = {name: None if value == () else value for name, value in given.items()}
        made = {
            name: group(*(given.pop(field.name) for field in dataclasses.fields(group)))  # tuples keep it hashable
            for name, group in groups.items()
        }
        function(**{name: list(each) if isinstance(each, tuple) else each for name, each in given.items()}, **made)

    command = _Command(function.__name__, callback=run, params=list(map(_for_click, parameters)), help=function.__doc__)
    command.declared = [get_args(parameter.annotation)[1] for parameter in parameters]
    return command


class _Command(click.Command):
    declared: list[Option | Argument]

    def format_arguments(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        """They are listed with the options."""

    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[Any]] = {"Arguments": [], "Options": []}
        for declared, parameter in zip([*self.declared, Option(help="")], self.get_params(context), strict=True):
            if isinstance(declared, Option) and not declared.hidden:
                sections.setdefault(declared.section, []).append(parameter.get_help_record(context))
            elif declared.help:
                sections["Arguments"].append((declared.metavar, declared.help))
        for section, rows in sections.items():
            if rows:
                with formatter.section(section):
                    formatter.write_dl(rows)


def _for_click(parameter: inspect.Parameter) -> click.Parameter:
    kind, declared = get_args(parameter.annotation)
    kind = get_args(kind)[0] if get_origin(kind) in (Union, UnionType) else kind  # without its None
    is_list = get_origin(kind) is list
    kind = get_args(kind)[0] if is_list else kind
    settings: dict[str, Any] = {"metavar": declared.metavar, "required": parameter.default is parameter.empty}
    if parameter.default not in (None, parameter.empty):
        settings["default"] = parameter.default
    if kind is str and re.search("GRAMMAR|AUDIO|DIR", declared.metavar or ""):
        settings["shell_complete"] = click.Path().shell_complete
    if isinstance(declared, Argument):
        return click.Argument([parameter.name], type=_type_of(kind, None, None), nargs=-1 if is_list else 1, **settings)
    flags = declared.flags or ["--" + parameter.name.replace("_", "-")]
    if kind is bool:
        return click.Option([*flags, parameter.name], is_flag=True, help=declared.help, hidden=declared.hidden)
    settings |= {"type": _type_of(kind, *declared.range), "multiple": is_list, "show_default": "default" in settings}
    return click.Option([*flags, parameter.name], help=declared.help, hidden=declared.hidden, **settings)


def _type_of(kind: Any, least: Any, most: Any) -> Any:
    if kind is Path:
        return click.Path(path_type=Path, readable=False)  # the readers say what is wrong with a file
    if get_origin(kind) is Literal:
        return click.Choice(get_args(kind))
    if least is None and most is None:
        return kind
    return click.IntRange(least, most) if kind is int else click.FloatRange(least, most)
