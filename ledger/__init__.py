"""What happened: the events, the aggregates made of them, their admission and their storage."""
