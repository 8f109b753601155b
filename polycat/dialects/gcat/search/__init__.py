"""From Solr's arguments to a query of the core."""
