import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import flint
import mpmath
import pytest

import spps_mp

ROOT = Path(spps_mp.__file__).parent
LAYERS = [
    ["__init__", "__main__"],
    ["cli", "testing"],
    ["tracing", "convergence"],
    ["validation", "study"],
    ["plots"],
    ["tables"],
    ["observables"],
    ["api"],
    ["certification", "cost"],
    ["proof"],
    ["exact"],
    ["paper"],
    ["functions"],
    ["auto"],
    ["numerics"],
    ["results"],
    ["problems"],
    ["atoms"],
    ["taylor"],
    ["expressions"],
    ["reading"],
    ["support"],
    ["errors", "__version__"],
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}
SOURCES = sorted(path.relative_to(ROOT) for path in ROOT.rglob("*.py"))


def nodes(source):
    return ast.walk(ast.parse((ROOT / source).read_text(encoding="utf-8")))


def layer(source):
    return source.parts[0].removesuffix(".py")


def imported_names(source):
    package = ".".join(("spps_mp", *source.parent.parts))
    names = []
    for node in nodes(source):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
    return [name for name in names if name.startswith("spps_mp.")]


def imported_layers(source):
    return {name.split(".")[1] for name in imported_names(source)} - {layer(source)}


def module_name(source):
    return ".".join(("spps_mp", *source.with_suffix("").parts)).removesuffix(".__init__")


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions, and those for type checking alone, count too."""
    modules = set(map(module_name, SOURCES))
    graph = {
        module_name(source): {
            name if name in modules else name.rpartition(".")[0] for name in imported_names(source)
        }
        for source in SOURCES
    }
    del graph["spps_mp"]  # It names the whole surface, and others take only its version.
    assert set(TopologicalSorter(graph).static_order()) == modules


def test_imports_point_down():
    upward = [
        (str(source), name)
        for source in SOURCES
        for name in imported_layers(source)
        if DEPTH[name] <= DEPTH[layer(source)]
    ]
    assert not upward


def test_proofs_use_nothing_of_spps():
    proofs = [source for source in SOURCES if layer(source) in ("proof", "exact")]
    assert proofs
    solver = {"numerics", "auto", "functions", "paper"}
    assert not solver & set().union(*map(imported_layers, proofs))


def test_no_text_is_ever_evaluated():
    banned = {"eval", "exec", "sympify", "parse_expr", "lambdify"}
    for source in SOURCES:
        calls = [node.func for node in nodes(source) if isinstance(node, ast.Call)]
        assert not banned & {getattr(f, "id", None) or getattr(f, "attr", None) for f in calls}, (
            source
        )


@pytest.mark.parametrize("arguments", ["--help", "solve boyd --count 1 --digits 5"])
def test_heavy_libraries_wait_until_they_are_needed(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "spps_mp", *arguments.split()]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "click" in loaded
    assert not loaded & {"sympy", "scipy", "matplotlib"}


def _integral():
    function = spps_mp.eigenfunction("boyd", digits=8)
    return function("0.3"), function.span(), spps_mp.radial_integral(function, function, "x")


@pytest.mark.parametrize(
    "call",
    [
        lambda: spps_mp.render(spps_mp.solve("oxygen", count=1, unit="eV"), "json"),
        lambda: spps_mp.solve("boyd", count=1, digits=12, method="paper")[0],
        lambda: spps_mp.certify("boyd", count=1)[0],
        lambda: spps_mp.reference("boyd")[0],
        lambda: spps_mp.check("boyd", [7.37398501517514]).passed,
        _integral,
    ],
    ids=["solve", "paper", "certify", "reference", "check", "eigenfunction"],
)
def test_global_precision_neither_matters_nor_changes(call):
    results = []
    for bits in (12, 700):
        with mpmath.workprec(bits), flint.ctx.workprec(bits):
            cap = flint.ctx.cap
            results.append(call())
            assert (mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap) == (bits, bits, cap)
    assert results[0] == results[1]
