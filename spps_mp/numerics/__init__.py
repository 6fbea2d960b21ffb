"""Arithmetic, quadrature and root finders."""
