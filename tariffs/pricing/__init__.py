"""The price of one read on one rate: segments, cells, intervals, energy, charges and riders."""
