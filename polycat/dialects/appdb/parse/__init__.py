"""From AppDB's XML to records, for writes and for imports."""
