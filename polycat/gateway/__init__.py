"""The server around the dialects: the ASGI app, settings, commands, pages and transfers."""
