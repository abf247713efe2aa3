"""The parts of the age, sex and length analysis: its tables, its sample and its rows."""
