"""Names that are known at once, for things that load on first use. The command's help lists them without Numba."""

from collections.abc import Iterator, Mapping
from pkgutil import resolve_name
from typing import Any


class Registry(Mapping[str, Any]):
    """`homes` gives each name's "module:attribute" within `package`."""

    def __init__(self, package: str, homes: dict[str, str]) -> None:
        self._package, self._homes = package, homes
        self._loaded: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        if name not in self._loaded:
            self._loaded[name] = resolve_name(f"{self._package}.{self._homes[name]}")
        return self._loaded[name]

    def __contains__(self, name: object) -> bool:
        return name in self._homes

    def __iter__(self) -> Iterator[str]:
        return iter(self._homes)

    def __len__(self) -> int:
        return len(self._homes)
