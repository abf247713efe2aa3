"""Runs the models in `estimation.fits`, and keeps their fits."""
