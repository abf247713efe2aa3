"""A day's entries in short text messages. docs/relay.md gives the format and the rules."""
