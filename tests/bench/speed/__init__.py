"""The suite that races scnpg against its peers."""
