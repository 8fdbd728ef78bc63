"""Commands that explain, compare and correct."""
