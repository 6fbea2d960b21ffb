"""`--method paper`: the five steps, with planning before them and error estimates after.

It all computes in the back end that is in use.
"""

from .accuracy import paper_method

__all__ = ["paper_method"]
