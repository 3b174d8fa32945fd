"""The suite that loads a server with many callers."""
