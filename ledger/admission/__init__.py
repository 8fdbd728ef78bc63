"""May this batch be written? Parsing, checks on each event, and the invariants between them."""
