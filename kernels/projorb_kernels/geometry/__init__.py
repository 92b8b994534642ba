"""Vectors, angles and the element sets, over any number type."""
