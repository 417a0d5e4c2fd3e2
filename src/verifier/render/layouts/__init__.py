"""Blocks in a terminal, a web page, LaTeX or a figure. Each layout escapes all text itself."""
