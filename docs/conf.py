"""The settings of `make docs`."""

import facloc

project = "facloc"
release = facloc.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = f"facloc {release}"
html_show_copyright = False
templates_path = ["_templates"]

# The pages link to headings as they do when read in the repository.
myst_heading_anchors = 3
# In docstrings, as in the pages, single backticks mark code.
default_role = "literal"
# The docstrings give the types, in words.
autodoc_typehints = "none"
autosummary_ignore_module_all = False
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
