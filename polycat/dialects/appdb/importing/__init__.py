"""Reading saved AppDB replies into the catalog, under their own ids."""
