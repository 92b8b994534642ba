"""The methods that take a batch of orbits through time."""
