"""The catalog itself: model, rights, search and storage. It knows no HTTP and no wire format."""
