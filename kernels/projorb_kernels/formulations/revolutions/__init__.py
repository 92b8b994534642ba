"""The variables in which a formulation takes a whole revolution as one step."""
