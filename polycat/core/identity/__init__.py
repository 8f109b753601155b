"""Who is who, and how they prove it."""
