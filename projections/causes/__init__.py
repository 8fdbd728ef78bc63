"""Which event changed which statement, and by how much."""
