"""Tables with a row for each day, and a column for each of its intervals."""
