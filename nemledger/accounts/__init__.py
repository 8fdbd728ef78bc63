"""What a billing system does: append events, and read accounts now or as they were."""
