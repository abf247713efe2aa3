"""The inseason forecast of a run's total. It uses no sampler, so it can follow each save."""
