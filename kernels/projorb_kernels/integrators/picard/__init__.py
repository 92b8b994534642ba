"""Gauss collocation over a whole revolution, solved by Picard sweeps that start from the revolutions before."""
