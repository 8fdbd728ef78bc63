"""From an account's events to its statements: netting, valuing, carrying and settling."""
