"""Mail: what a letter is, the outbox that sends it, and the letters about accounts."""
