"""One catalog, served through four legacy APIs. No Python name in this package is public."""
