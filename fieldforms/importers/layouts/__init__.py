"""Each module here calls `add_layout`, which gives it a subcommand and a page."""
