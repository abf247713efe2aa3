"""Documents for people to read: one model, written as HTML or as Word."""
