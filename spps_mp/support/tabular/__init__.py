"""The one table type, and its renderers: text, CSV, LaTeX, JSON and HTML."""

from .column import Column
from .latex import Markup
from .table import Table, json_text
from .text import comments, one_line, summary

__all__ = ["Column", "Markup", "Table", "comments", "json_text", "one_line", "summary"]
