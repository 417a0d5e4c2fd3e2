"""Mechanisms as Boolean circuits over a symbolic profile of fixed size."""
