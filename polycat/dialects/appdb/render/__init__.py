"""From records to AppDB's XML."""
