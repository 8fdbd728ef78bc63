"""What follows from the events: statements, bills and derived tables. It writes no event."""
