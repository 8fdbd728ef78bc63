"""Checks on one event by itself. Rules between events are in `invariants`."""
