"""Turns files into data and data into files. Nothing here integrates."""
