"""The four APIs. Each translates its own requests and replies to and from core calls."""
