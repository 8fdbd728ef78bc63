"""CMEP, the California Metering Exchange Protocol: lines of fields with no header, for any number of meters."""
