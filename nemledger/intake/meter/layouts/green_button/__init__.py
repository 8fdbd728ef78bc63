"""Green Button: the XML feeds of the ESPI standard."""
