"""What commands share: options, output and logging."""
