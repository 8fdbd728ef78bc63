"""A parallel run: the old system's bills held against our statements. It writes nothing."""
