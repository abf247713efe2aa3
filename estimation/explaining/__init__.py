"""Stored results put into words, for pages and reports."""
