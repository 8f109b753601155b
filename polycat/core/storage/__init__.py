"""Records, indexes and files, on SQLite or PostgreSQL."""
