"""Commands for whoever runs the ledger: the demo, the server and its tokens."""
