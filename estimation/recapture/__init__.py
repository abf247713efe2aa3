"""The parts of the mark-recapture analysis: its tables, its fits and its wording."""
