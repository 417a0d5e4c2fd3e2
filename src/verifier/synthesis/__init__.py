"""Synthesis: the best mechanism that exists, or a proof that there is none."""
