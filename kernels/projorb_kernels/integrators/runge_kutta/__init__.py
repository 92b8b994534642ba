"""Explicit Runge-Kutta steps, with a step size for each lane."""
