"""Moving a catalog in and out."""
