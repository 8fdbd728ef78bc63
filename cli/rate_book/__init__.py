"""Commands that show programs, rates and the schema of events."""
