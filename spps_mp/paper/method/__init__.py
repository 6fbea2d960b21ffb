"""The algorithm of the paper's section 3, step for step: `--method paper`."""

from .accuracy import paper_method

__all__ = ["paper_method"]
