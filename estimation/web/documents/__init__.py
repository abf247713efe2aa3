"""What a topic writes its section of a report with."""
