"""Commands for the billing clerk's month."""
