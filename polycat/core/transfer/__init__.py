"""Taking records in from elsewhere, and giving a whole catalog out."""
