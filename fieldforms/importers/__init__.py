"""Brings files in: one table reader, and one small module for each layout."""
