"""Prints the table of docs/synthesis.md: the exact best factor at each size in reach."""

import sys

import verifier

SIZES = {
    "voting": [(n, 3) for n in range(2, 8)] + [(2, 4), (3, 4), (4, 4), (2, 5)],
    "matching": [(2, 3), (3, 3), (4, 3), (5, 3), (2, 4), (3, 4), (4, 4), (2, 5)],
}
COLUMNS = {
    "Any SCF": {},
    "Pseudomonotone": {"properties": "pseudomonotone"},
    "Truthful": {"properties": "strongly-truthful"},
    "Any lottery": {"randomized": True},
    "Strongly truthful lottery": {"randomized": True, "properties": "strongly-truthful"},
}

if __name__ == "__main__":
    seconds = float(sys.argv[1]) if len(sys.argv) > 1 else 60
    print(f"| Setting | n | m | {' | '.join(COLUMNS)} |\n|{'---|' * (len(COLUMNS) + 3)}")
    for setting, sizes in SIZES.items():
        for n, m in sizes:
            results = (
                verifier.synthesize(
                    n, m, setting=setting, minimize=True, timeout=seconds, **options
                )
                for options in COLUMNS.values()
            )
            cells = ("–" if each.value is None else str(each.value) for each in results)
            print(f"| {setting} | {n} | {m} | {' | '.join(cells)} |", flush=True)
