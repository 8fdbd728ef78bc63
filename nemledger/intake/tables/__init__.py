"""Office tables: each kind names its fields, and turns the typed rows of a `Table` into events."""
