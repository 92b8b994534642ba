"""The data that the other folders pass to one another."""
