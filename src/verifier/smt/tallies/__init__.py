"""Tally rules as linear integer arithmetic, by running them on symbolic counts."""
