"""The one way to write: validate, version, flag, and mark the season changed."""
