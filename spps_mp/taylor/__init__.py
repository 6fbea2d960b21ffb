"""Taylor series of the solution on one panel, at one λ. Nothing here is a proof."""
