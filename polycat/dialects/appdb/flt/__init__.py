"""The `flt` language: its syntax, what it can name, and the queries that it becomes."""
