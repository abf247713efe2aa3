"""Reads counts of passing fish, in any usual shape, into days.

`headings` finds the columns that hold fish, `rows` reads their cells, and `days` adds those up.
"""
