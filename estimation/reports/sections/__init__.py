"""The parts of the season report. Each module lists its `SECTIONS`."""
