"""Where each public name lives, read from the package's stub without importing any of them."""

import ast
from pathlib import Path

_STUB = ast.parse((Path(__file__).parents[1] / "__init__.pyi").read_text("utf-8"))

HOMES = {
    alias.name: node.module or "" for node in _STUB.body if isinstance(node, ast.ImportFrom) for alias in node.names
}
"""The module of each name; empty for a name that is itself a module."""
