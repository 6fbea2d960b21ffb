"""The one table type, and its renderers."""
