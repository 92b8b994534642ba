"""The progress bar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(shown: bool) -> Iterator[Callable[[float], None] | None]:
    """Yields a function to call with the share done, or None."""
    if not shown:
        yield None
        return
    from tqdm.auto import tqdm  # slow to import, and most calls show no bar

    with tqdm(total=1000, bar_format="{percentage:3.0f}%|{bar}| {elapsed}<{remaining}") as bar:

        def show(share: float) -> None:
            bar.update(max(0, round(1000 * share) - bar.n))

        yield show
        show(1.0)
