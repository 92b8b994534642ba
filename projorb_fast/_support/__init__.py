"""Checks, warnings and file handling that know nothing of orbits."""
