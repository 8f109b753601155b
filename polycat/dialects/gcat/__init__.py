"""The gCat dialect."""
