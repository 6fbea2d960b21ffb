"""Step 5: the zeros of Δ, each confirmed on a second mesh."""
