"""What an analysis or a fit is, and how they are run, stored and read."""
