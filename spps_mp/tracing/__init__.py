"""Every intermediate of the paper's algorithm, and where a port departs from them."""
