"""Preference files, as people really have them."""
