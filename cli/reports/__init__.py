"""Commands that write reports and PDFs."""
