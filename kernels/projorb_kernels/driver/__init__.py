"""Feeds a batch through the integrators, a block of lanes at a time."""
