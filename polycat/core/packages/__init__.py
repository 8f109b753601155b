"""Installable packages: their order, their relations, and their life within an entry."""
