"""Commands that append events and show accounts."""
