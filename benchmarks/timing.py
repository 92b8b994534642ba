"""Timing on a machine whose speed drifts."""

from time import perf_counter


def best_times(runs, rounds=7, before=lambda: None):
    """The best time in seconds of each function in the dict `runs`, called in turn after one warm-up each.

    `before` is called ahead of each, and is not timed.
    """
    best = dict.fromkeys(runs, float("inf"))
    for run in runs.values():
        run()
    for _ in range(rounds):
        for name, run in runs.items():
            before()
            started = perf_counter()
            run()
            best[name] = min(best[name], perf_counter() - started)
    return best
