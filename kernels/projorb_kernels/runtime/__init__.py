"""Compiling, caching and threads: what Numba and the processor provide."""
