"""Renderers: the only code that decides how a result looks."""
