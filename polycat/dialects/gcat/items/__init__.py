"""Items and their resources: how they are shown, changed and imported."""
