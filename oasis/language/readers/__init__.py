"""One reader for each grammar format. `linking.link` is the entry point."""
