"""Where events are kept: the database, the chained log, its codec, and the migrations."""
