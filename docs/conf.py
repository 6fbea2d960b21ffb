"""The manual as a site. `scripts/docs` builds it, and it needs no network to build or to read."""

from pygments.lexer import RegexLexer, bygroups
from pygments.token import Generic, Text
from sphinx.application import Sphinx

from spps_mp import __version__

project = "spps-mp"
release = __version__
extensions = ["myst_parser", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]

# The pages are also read on GitHub, so formulas and anchors follow its rules.
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
smartquotes = False

html_theme = "furo"
html_title = f"spps-mp {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False


class Transcript(RegexLexer):
    """Commands and their output. Pygments' own lexer takes an output line with # for a prompt."""

    tokens = {  # noqa: RUF012
        "root": [
            (r"(\$ )((?:.*\\\n)*.*\n)", bygroups(Generic.Prompt, Generic.Strong)),
            (r".*\n", Text),
        ]
    }


def setup(app: Sphinx) -> None:
    app.add_lexer("console", Transcript)
