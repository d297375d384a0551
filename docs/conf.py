"""Builds the manual and the API reference: sphinx-build --fail-on-warning -c docs . build/site"""

import inspect
import re
import shutil
from pathlib import Path

import msd_core

project, version = "mollified-sharp", msd_core.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc, include_patterns = "README", ["README.md", "docs/*.md"]
myst_heading_anchors = 3
autodoc_typehints = "none"  # the docstrings give them, with shapes and units
napoleon_use_ivar, napoleon_use_param = True, False
html_theme, html_title, html_show_copyright = "furo", project, False


def directives():
    for name in [*msd_core.__all__, "airfoil.body.domain.Domain"]:
        if name[0].isupper() or name.endswith("Domain"):
            yield f".. autoclass:: msd_core.{name}\n   :members:\n   :inherited-members:\n"
        else:
            yield f".. autofunction:: msd_core.{name}\n"
    yield ".. autofunction:: msd_core.plot.show\n"


def complete(app, page, source):
    """The README's table of pages gives the contents, and the public names the reference."""
    if page == root_doc:
        pages = re.findall(r"\]\((docs/[\w-]+)\.md\)", source[0].partition("## Documentation")[2])
        source[0] += "\n```{toctree}\n:hidden:\n\n" + "\n".join(pages) + "\n```\n"
    elif page == "docs/api":
        source[0] += "\n```{eval-rst}\n" + "\n".join(directives()) + "```\n"


def is_skipped(app, what, name, member, skip, options):
    """A method is public if it has an example."""
    return skip or not (inspect.isroutine(member) and ">>>" in (member.__doc__ or ""))


def add_index(app, error):
    if not error:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", complete)
    app.connect("autodoc-skip-member", is_skipped)
    app.connect("build-finished", add_index)
