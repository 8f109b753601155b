"""Bad input gets a refusal: never a 500, and never a hang."""
