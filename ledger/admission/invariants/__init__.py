"""Rules between events. They are checked on the state after a whole batch."""
