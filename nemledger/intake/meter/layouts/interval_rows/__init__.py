"""Any table with a row for each interval: the styles of PG&E, SDG&E, SCE and UtilityAPI among them."""
