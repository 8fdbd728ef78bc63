"""Files that already hold events, as JSON."""
