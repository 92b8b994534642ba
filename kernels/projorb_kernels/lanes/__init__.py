"""Turns plain scalar arithmetic into vector code inside a Numba intrinsic."""
