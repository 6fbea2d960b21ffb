"""What the title of a column, or of a table, says that it holds."""

import re
from functools import lru_cache

from .units import ENERGY, is_unit, unit_in

_ROLES = {
    "index": "index idx ind i no nr num number # mode rank numeig ilev",
    "n": "n",
    "principal": "principal pqn",
    "v": "v vib n_r n_v",
    "nodes": "nodes node",
    "k": "k",
    "kappa": "kappa κ ϰ kap kapa",
    "l": "l ell ℓ",
    "j": "j jrot",
    "2j": "2j 2*j j2 twoj two_j",
    "vnl": "vnl",
    "spin": "s spin so",
    "label": "label state level orbital orb line transition name nl nlj shell subshell sym "
    "symmetry term config configuration",
    "step": "it itr iter iteration pass step cycle sweep loop scf",
    "unit": "unit units",
    "im": "im imag imaginary",
    "re": "re real",
    "other": "error err errors residual residuals res resid diff difference change time seconds "
    "sec elapsed cpu iterations iters its multiplicity tol tolerance occupation occupancy occ "
    "rate iflag flag info status kinetic radius norm uncertainty accuracy deviation",
    "sqrt": "sqrt omega ω √",
    "value": "eigenvalue eigenvalues eigval eigvals eig eigs eval evals ev lambda lambdas lam λ "
    "energy energies eigenenergy eigenenergies e en enl eps epsilon ε value values val deltae "
    "spectrum levels computed",
}
_WORDS = {role: set(words.split()) for role, words in _ROLES.items()}
NUMBERINGS = ("index", "n", "principal", "v", "nodes")
VALUES = ("value", "re", "sqrt")
NAMES = (*NUMBERINGS, "k", "kappa", "l", "j", "2j", "vnl", "spin", "label")
"""The roles of the columns that name a row."""
STATED = re.compile(r"(?<![\w.])([^\W\d]+) *[=:] *([-+]?\d{1,6}(?:/2|\.[05]0*)?)(?![\w./])")
"""What may be a quantum number in a title, as in "Levels with J = 5"."""
FAILURE = re.compile(
    r"(?i)^\W*(?:\d+ +)?(?:(?:err(?:or)?|fatal(?: error)?)(?:\W*$|[:!](?! *0|.*\d[.e])))"
    r"|^\W*stop +[1-9]"
    r"|(?<!\b0 )(?<!none )\b(?:failed|not?[ _]converge\w*)\b(?! *[:=] *0| problem)"
    r"|\b(?:killed|aborted|traceback|segmentation|sig(?:segv|fpe|abrt))\b"
)
"""How a program says that it failed. "Error 1.2e-9" and "0 failed" do not say so."""

_EIGENVALUES = (
    r"(?:eigen[- ]?(?:values?|energ(?:y|ies)|pairs|werte)|eigs?|e(?:ig)?vals|energies|levels"
    r"|level(?=\(s)"
    r"|spectrum|bound states)"
)
_OTHER = (
    r"(?:eigen[- ]?(?:vector|function)s?|wave ?functions?|orbitals|grid|mesh|potential|density"
    r"|residuals?|errors?|norms?|tim(?:e|es|ings?)|parameters|matrix|history)"
)
_SUBJECTS = (
    ("other", rf"\b{_OTHER} (?:of|for|in|at)\b|\b{_EIGENVALUES} {_OTHER}\b"),
    ("eigenvalues", rf"\b{_EIGENVALUES}\b"),
    ("other", rf"\b{_OTHER}\b"),
)


_NEUTRAL = (
    "the of in for with lowest final converged result results numerical num calculated calc "
    "eigen orbital binding bound states cm re real sqrt"
)
"""Words that do not say that the values are someone else's."""
_PLAIN = _WORDS["value"] | set(_NEUTRAL.split())


def words_of(title: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", title).lower()
    return re.findall(r"[#√]|[^\W\d_]+", spaced)


@lru_cache(maxsize=4096)
def role_of(title: str) -> str | None:
    """What a column with this title holds, if the title says."""
    words = words_of(title)
    for role in ("other", "im", "re", "sqrt"):
        if _WORDS[role] & set(words):
            return role
    if words and words[-1] in ("index", "number", "no"):
        return "n" if "quantum" in words else "index"
    if _WORDS["value"] & set(words) or (is_unit(title) and unit_in(title, ENERGY)):
        return "value"
    plain = re.sub(r"[(\[].*", "", title).strip(" .,;:$\\\"'").lower()
    return next((role for role, known in _WORDS.items() if plain in known), None)


def is_plain(title: str) -> bool:
    """Whether a title has no word that sets its values apart from others, as "published" does."""
    words = words_of(STATED.sub("", title))
    return all(len(word) == 1 or word in _PLAIN or is_unit(word) for word in words)


def is_vague(title: str) -> bool:
    """Whether a title of values may as well be that of an error, a function or a sum."""
    is_general = re.match(r"(?i)\W*(?:val(?:ues?)?|eps(?:ilon)?|delta[ _]?e)(?![^\W_])", title)
    return bool(is_general or {"tot", "total", "kin", "pot"} & set(words_of(title)))


def subject_of(title: str) -> str | None:
    """What a line above a table announces: "eigenvalues", or something "other"."""
    variable = re.fullmatch(r"\s*([\w.]+) *= *(?:np\.)?(?:array\()?", title)
    if variable and (role := role_of(variable[1])):
        return "eigenvalues" if role in VALUES else "other"
    words = title.replace("_", " ").lower()
    return next((subject for subject, pattern in _SUBJECTS if re.search(pattern, words)), None)
