"""How another solver's error falls with its size, step or precision."""
