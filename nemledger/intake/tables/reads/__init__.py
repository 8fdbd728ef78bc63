"""A table of many accounts' monthly reads, as usage or as dial readings."""
