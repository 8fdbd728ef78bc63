"""Files as utilities have them, turned into ordinary events: bytes, a grid of cells, a layout, typed rows, events."""
