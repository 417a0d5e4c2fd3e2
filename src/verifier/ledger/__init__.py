"""The ledger: each statement of the paper, recomputed at small sizes on every run."""
