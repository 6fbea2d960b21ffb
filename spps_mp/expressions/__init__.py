"""Exact formulas in x: how they are read, evaluated and enclosed, and how they behave at an end."""
