"""The arrays that a port wrote, from .npz, .mat or JSON, or from a dictionary."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..numerics.arithmetic import Vector
from ..reading.binary import binary_content
from ..reading.numbers import parse_number
from ..reading.structured import json_content
from ..support.encoding import decode, read_bytes
from .names import COMPUTED, full_name, parsed

_MOST_BYTES = 1_000_000_000
# What `trace` itself writes beside the arrays.
_HEADER = ("format", "version", "problem", "settings", "notes")
_EXPECTED = f"Save arrays named {', '.join(COMPUTED)}, with their points x, as .npz, .mat or JSON."


@dataclass(frozen=True)
class Port:
    series: dict[int, dict[str, Vector]]
    """By the number of the shift, then by name."""
    ignored: list[str]


def read_port(source: Any) -> Port:
    is_path = isinstance(source, str | Path)
    content = read_bytes(source, _MOST_BYTES) if is_path else source
    try:
        return _port(_content(content) if isinstance(content, bytes) else content)
    except RecursionError as error:
        raise InputError(f"The arrays are nested too deeply. {_EXPECTED}") from error
    except InputError as error:
        raise InputError(f"{source if is_path else 'against'}: {error}") from error


def _content(data: bytes) -> Any:
    arrays = binary_content(data)
    return json_content(decode(data, "The file"), None) if arrays is None else arrays


def _port(content: Any) -> Port:
    if not isinstance(content, Mapping):
        raise InputError(f"It holds no named arrays. {_EXPECTED}")
    port = Port({0: {}}, [])
    for key, value in _entries(content):
        if (found := parsed(key)) is None:
            port.ignored.append(key)
            continue
        arrays = port.series.setdefault(found[0], {})
        if found[1] in arrays:
            raise InputError(f"It holds {full_name(*found)} twice: remove one.")
        arrays[found[1]] = _array(key, value)
    if not any(name in COMPUTED for arrays in port.series.values() for name in arrays):
        raise InputError(f"It holds none of the arrays of a trace. {_EXPECTED}")
    return port


def _entries(content: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Groups, such as a MATLAB struct, are opened. One named shift1 lends its name to its own."""
    for key, value in content.items():
        name = str(key).strip()
        if name.lower() in _HEADER:
            continue
        if isinstance(value, Mapping) and not _is_complex(value):
            yield from _entries(value, f"{name}_" if parsed(f"{name}_f") else prefix)
        else:
            yield prefix + name, value


def _is_complex(value: Mapping[Any, Any]) -> bool:
    return set(value) in ({"re", "im"}, {"real", "imag"})


def _array(key: str, value: Any) -> Vector:
    try:
        array = np.asarray(_numbers(value))
    except (ValueError, TypeError, OverflowError) as error:
        cause = error if isinstance(error, InputError) else "its rows must be numbers, equally many"
        raise InputError(f"{key} is not an array of numbers: {cause}.") from error
    if not array.size:
        raise InputError(f"{key} is empty: fill it, or leave it out.")
    return array.astype(complex if np.iscomplexobj(array) else float, copy=False)


def _numbers(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value if value.dtype.kind in "iufc" else _numbers(value.tolist())
    if isinstance(value, list | tuple):
        return np.array([_numbers(entry) for entry in value])
    if isinstance(value, Mapping) and _is_complex(value):
        imaginary, real = (_numbers(value[key]) for key in sorted(value))
        return real + 1j * imaginary
    if value is None:
        return math.nan
    return _from_text(value) if isinstance(value, str) else complex(value)


def _from_text(text: str) -> complex:
    try:
        return float(text)
    except ValueError:
        number = parse_number(text)
    if number is None:
        raise InputError(f"it holds {text[:40]!r}")
    return math.nan if number.failed else complex(number.re.value, number.im.value)
