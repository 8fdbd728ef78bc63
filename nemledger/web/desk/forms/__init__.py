"""The desk's forms. Each says what its fields are, and what to make of their values."""
