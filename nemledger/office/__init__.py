"""What a billing clerk does each month."""
