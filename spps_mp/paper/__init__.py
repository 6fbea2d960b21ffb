"""The algorithm of Roque and Torba (arXiv:2405.06809), in plain mpmath.

Begin with `five_steps` in `algorithm.py`. The other files follow the paper, whose equations are
named by their LaTeX labels:

    system.py           section 2         the Dirac system and its boundary condition
    formal_powers.py    section 2.1       the formal powers and their series
    shift.py            section 2.2       the spectral shift, and where step 5 puts it
    particular.py       sections 2.3-2.5  the particular solution: steps 1 and 2
    roots.py            section 3         the characteristic polynomial: steps 3 and 4
    mesh.py             section 3         functions on a mesh, and indefinite integration
    bessel.py           section 3.1       the reduction of a Bessel problem
    reference.py                          `spps` and `spps_bessel`, which set these steps going

`method/` is no part of the reference: it plans for digits, and holds the atom of section 3.2.
"""

from .reference import spps, spps_bessel

__all__ = ["spps", "spps_bessel"]
