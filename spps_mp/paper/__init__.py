"""The algorithm of Roque and Torba."""
