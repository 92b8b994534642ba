"""Forces from their text: the Python names, with or without capitals and brackets. Nothing is evaluated."""

import ast
from importlib import import_module
from typing import Any

from .._support.exports import HOMES

_ATMOSPHERES = tuple(name for name, home in HOMES.items() if home in ("_forces.atmospheres", "_forces.thermosphere"))
FORCES = tuple(name for name, home in HOMES.items() if home.startswith("_forces.") and name not in _ATMOSPHERES)
EXAMPLE = '"gravity(8, 8), sun, moon, drag"'


def _value(node: ast.expr, owner: str, weather: Any = None) -> Any:
    if ast.unparse(node) in ("inf", "-inf"):
        return float(ast.unparse(node))
    if isinstance(node, ast.Call | ast.Name) and owner == "Drag":
        return _build(node, _ATMOSPHERES, weather=weather)
    return node.id if isinstance(node, ast.Name) else ast.literal_eval(node)


def _build(node: ast.expr, known: tuple[str, ...], arrays: dict[str, Any] | None = None, weather: Any = None) -> Any:
    """`weather` is a stored table, for the atmosphere."""
    call = node if isinstance(node, ast.Call) else ast.Call(node, [], [])
    given = ast.unparse(call.func)
    name = next((name for name in known if name.lower() == given.lower().replace("_", "")), None)
    if name is None:
        raise ValueError(f"{given} is not one of {', '.join(known)}; write a list such as {EXAMPLE}")
    kind = getattr(import_module(f"..{HOMES[name]}", __package__), name)
    try:
        arguments = [_value(argument, name) for argument in call.args]
        named = {str(keyword.arg): _value(keyword.value, name, weather) for keyword in call.keywords}
        if weather is not None and name == "Thermosphere":
            return kind._rebuilt(weather, *arguments, **named)
        return kind._rebuilt(*arguments, **named | arrays) if arrays else kind(*arguments, **named)
    except (TypeError, ValueError) as error:
        reason = "arguments must be plain numbers, lists or text" if "malformed node" in str(error) else error
        raise ValueError(f"{ast.unparse(node)}: {reason}".replace(".__init__()", "")) from None


def parse_forces(text: str) -> list[Any]:
    try:
        tree = ast.parse(f"[{text}]", mode="eval").body
    except SyntaxError:
        tree = None
    if not (isinstance(tree, ast.List) and tree.elts):
        raise ValueError(f"{text!r} is not a list such as {EXAMPLE}, or none")
    return [_build(node, FORCES) for node in tree.elts]


def restored_force(text: str, arrays: dict[str, Any]) -> Any:
    """From a force's `repr` and its `_arrays`."""
    from .._model.setup import PER_ORBIT  # the command's help imports this module, and must not wait for NumPy

    if text.startswith("Custom("):
        raise ValueError("a Custom force cannot be stored")
    for name in arrays:
        text = text.replace(f"{name}={PER_ORBIT}", f"{name}=None")
    if f"={PER_ORBIT}" in text:
        raise ValueError("format 1 did not store its value for each orbit")
    try:
        return _build(ast.parse(text, mode="eval").body, FORCES, arrays, arrays.pop("weather", None))
    except (SyntaxError, RecursionError):
        raise ValueError("its text is damaged") from None
