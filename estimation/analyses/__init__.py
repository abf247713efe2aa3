"""Each module declares an `ANALYSIS`. See docs/estimation.md.

Web processes import these modules for their tables, so import pandas, SciPy and JAX, and the
methods that use them, inside `compute`.
"""
