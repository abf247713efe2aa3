"""How often the 95% intervals of Chapman, Darroch and the tower hold a known run."""

import argparse

from tests.support.coverage import HARD, ORDINARY, coverage

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=4000)
    repeats = parser.parse_args().repeats
    for name, trial in (ORDINARY | HARD).items():
        held, estimated = coverage(trial, repeats)
        verdict = "met" if 0.92 <= held <= 0.98 else "MISSED"
        print(
            f"{name:<36} {held:.1%} of the {estimated:.1%} estimated  92-98%: {verdict}", flush=True
        )
