"""What a rates analyst reads: the programs and rates that the ledger holds."""
