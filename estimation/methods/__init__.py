"""The statistics: pure functions, with no Django and no I/O."""
