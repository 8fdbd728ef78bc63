"""What every use case may need: logs, files, shared phrases, and work on many cores."""
