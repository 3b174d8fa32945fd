"""Writes the pages of docs/reference from the definitions that they describe."""
