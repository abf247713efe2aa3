"""A season's settings. Each module declares a group of them; the defaults are the plans' values."""
