"""The SMT engine: a property becomes formulas that are unsatisfiable exactly if it holds.

`tallies` covers anonymous rules, for one number of voters or for all. `profiles` covers a fixed
size, for mechanisms with an encoding.
"""
