"""Eigenfunctions and radial integrals, on the panels of the auto method."""
