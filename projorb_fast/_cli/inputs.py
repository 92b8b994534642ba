"""From a file and the reading options to the objects that a command works on."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from .._model.catalog import Catalog

_MOST_LISTED = 10


def reading(options: dict[str, Any]) -> dict[str, Any]:
    """Take the `reading_options` out of a command's options."""
    return {name: options.pop(name) for name in ("objects", "maneuvers", "accept_bad_checksums", "encoding")}


def refuse_without_file(how: dict[str, Any], instead: str) -> None:
    for name, option in (("objects", "--object chooses from"), ("maneuvers", "--maneuvers takes those of")):
        if how[name]:
            raise ValueError(f"{option} a file, not {instead}")


def load_catalog(file: Path, how: dict[str, Any], for_fit: bool = False) -> Catalog:
    """Read the file, list what was skipped, and keep the objects that were asked for."""
    from .._files.read import read_catalog, read_for_fit

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "skipped ")
        own = {name: value for name, value in how.items() if name != "objects"}
        catalog = (read_for_fit if for_fit else read_catalog)(file, **own)
    for entry in catalog.skipped[:_MOST_LISTED]:
        click.echo(f"skipped {entry}", err=True)
    if len(catalog.skipped) > _MOST_LISTED:
        more = len(catalog.skipped) - _MOST_LISTED
        click.echo(f"skipped {more:,} more; read_catalog(file).skipped lists them all", err=True)
    return catalog.select(*how["objects"]) if how["objects"] else catalog


def _one_object(catalog: Catalog, file: Path, for_fit: bool) -> Catalog:
    """Of several entries for it, the latest; or for a fit all."""
    if len(ids := list(dict.fromkeys(catalog.ids.tolist()))) > 1:
        raise ValueError(f"{len(ids):,} objects in {file} fit; choose one by its id, as in --object {ids[0]}")
    if for_fit:
        return catalog
    if len(catalog) > 1:
        if not catalog._instants:
            raise ValueError(f"{file} has {len(catalog):,} rows for object {ids[0]}, and no dates to choose by")
        click.echo(f"using the latest of {len(catalog):,} entries for object {ids[0]}", err=True)
    return catalog[catalog.epochs.argmax()]


def load_objects(file: Path, how: dict[str, Any], for_fit: bool = False) -> list[Catalog]:
    """For a command that takes one object at a time: each that was asked for, or the file's only one."""
    catalog = load_catalog(file, how, for_fit)
    chosen = [_one_object(own, file, for_fit) for own in [*map(catalog.select, how["objects"])] or [catalog]]
    return list({own.ids[0]: own for own in chosen}.values())


def in_turn(orbits: list[Any], *paths: Path | None) -> Iterator[tuple[Any, ...]]:
    """Each orbit with the outputs. If there are several, each gets a heading, and its id in the outputs' names."""
    if len(orbits) == 1:
        yield orbits[0], *paths
        return
    for place, orbit in enumerate(orbits):
        click.echo("\n" * bool(place) + f"{orbit.ids[0]} {orbit.names[0]}".strip())
        tag = "".join(
            letter if letter.isalnum() or letter == "-" else f"%{ord(letter):x}" for letter in str(orbit.ids[0])
        )
        yield orbit, *(path and path.with_stem(f"{path.stem}_{tag}") for path in paths)
