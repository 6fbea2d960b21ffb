"""Step 1: a picture of the equation in floats, which chooses how to compute and nothing more."""
