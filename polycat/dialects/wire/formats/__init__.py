"""Text, JSON, XML and times, apart from any request."""
