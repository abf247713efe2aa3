"""Joins the sweep, and tells the outbox how digests and alerts are written."""
