"""Meter files: a layout gives readings, which are placed in true time, merged into meters and cut into reads."""
