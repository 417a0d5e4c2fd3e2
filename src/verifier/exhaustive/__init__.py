"""The exhaustive engine: evaluate the mechanism on every profile, and scan the results.

A *fibre* is one agent's reports with the others' reports, the *stem*, held fixed. Arrays are laid
out as [report, fibre], so that one vector instruction works on many fibres.
"""
