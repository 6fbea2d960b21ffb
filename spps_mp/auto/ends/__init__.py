"""Step 2: where to start from each end, in which direction, and for which λ."""
