"""The --forces option: the Python names, with or without capitals and brackets. Nothing is evaluated."""

import ast
from typing import Any

import click

from .._support.exports import HOMES

_ATMOSPHERES = tuple(name for name, home in HOMES.items() if home.startswith("_forces.atmospheres"))
_FORCES = tuple(name for name, home in HOMES.items() if home.startswith("_forces.") and name not in _ATMOSPHERES)
_EXAMPLE = '"gravity(8, 8), sun, moon, drag"'


def _build(node: ast.expr, known: tuple[str, ...]) -> Any:
    import projorb_fast

    call = node if isinstance(node, ast.Call) else ast.Call(node, [], [])
    given = ast.unparse(call.func)
    name = next((name for name in known if name.lower() == given.lower().replace("_", "")), None)
    if name is None:
        raise ValueError(f"{given} is not one of {', '.join(known)}; write a list such as {_EXAMPLE}")

    def value(argument: ast.expr) -> Any:
        if isinstance(argument, ast.Call | ast.Name) and name == "Drag":
            return _build(argument, _ATMOSPHERES)
        return argument.id if isinstance(argument, ast.Name) else ast.literal_eval(argument)

    try:
        return getattr(projorb_fast, name)(
            *map(value, call.args), **{str(k.arg): value(k.value) for k in call.keywords}
        )
    except (TypeError, ValueError) as error:
        reason = "arguments must be plain numbers, lists or text" if "malformed node" in str(error) else error
        raise ValueError(f"{ast.unparse(node)}: {reason}".replace(".__init__()", "")) from None


def _parse(context: click.Context, parameter: click.Parameter, text: str | None) -> list[Any] | None:
    if text is None or text.strip().lower() == "none":
        return None if text is None else []
    try:
        tree = ast.parse(f"[{text}]", mode="eval").body
        if not (isinstance(tree, ast.List) and tree.elts):
            raise SyntaxError
        return [_build(node, _FORCES) for node in tree.elts]
    except SyntaxError:
        raise click.BadParameter(f"{text!r} is not a list such as {_EXAMPLE}, or none") from None
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


forces_option = click.option(
    "--forces",
    metavar="LIST",
    callback=_parse,
    help=f"As in Python: {_EXAMPLE}, or none. Choose from {', '.join(_FORCES)}.  [default: J2]",
)
