"""Step 4: how many eigenvalues there are, apart from finding any."""
