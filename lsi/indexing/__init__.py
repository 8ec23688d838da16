"""Documents to records, and records to segments of counts."""
