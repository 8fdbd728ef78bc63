"""The billing office's month: upload, review, bill and mail."""
