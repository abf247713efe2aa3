"""How far a total can be trusted. Each module weighs one kind of evidence, and gives its doubts."""
