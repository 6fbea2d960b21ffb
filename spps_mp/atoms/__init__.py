"""Nuclei, states and physical constants."""
