"""Figures of functions, of Δ, of lines and of phase shifts."""
