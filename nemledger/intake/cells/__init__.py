"""What one cell says: a number, a date, a time or a header. Meter files and office tables share every spelling."""
