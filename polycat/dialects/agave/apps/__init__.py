"""`/apps/v2`: every entry of the catalog, as an app."""
