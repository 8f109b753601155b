"""The filter tree, and how a query becomes an ordered list of record numbers."""
