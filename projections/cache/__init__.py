"""Tables derived from the log. An audit checks them, and `rebuild` makes them again."""
