"""Profiles, and holding entries to them."""
