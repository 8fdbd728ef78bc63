"""Bytes as rows of text: encodings, delimited text, workbooks and archives. Nothing here knows what a cell means."""
