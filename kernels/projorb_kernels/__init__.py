"""Numba kernels behind projorb_fast: numbers in, numbers out. Nothing here is public."""
