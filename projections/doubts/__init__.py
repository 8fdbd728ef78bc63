"""What looks wrong and is not yet billed, whichever door it came in by. A doubt never changes a figure."""
