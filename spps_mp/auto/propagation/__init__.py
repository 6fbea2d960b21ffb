"""Step 3: SPPS on panels carries the solution from end to end."""
