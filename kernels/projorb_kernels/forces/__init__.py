"""One perturbing force per file."""
