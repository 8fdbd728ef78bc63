"""Commands that audit, reproduce and copy the log."""
