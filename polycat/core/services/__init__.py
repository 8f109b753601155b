"""What surrounds the entries: systems, metadata, webhooks and monitors."""
