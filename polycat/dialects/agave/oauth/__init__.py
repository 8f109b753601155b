"""OAuth 2: registering clients, asking for consent, and issuing and revoking tokens."""
