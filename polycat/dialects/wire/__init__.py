"""What the dialects share: routing, bodies, replies, negotiation and formats."""
