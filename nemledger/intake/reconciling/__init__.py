"""Which of a file's events are new, which the ledger already holds, and which disagree with it."""
