"""These names live in `arithmetic`."""

from .arithmetic import Vector as Vector
from .arithmetic import vector as vector
