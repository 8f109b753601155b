"""What research software has besides an entry's common fields."""
