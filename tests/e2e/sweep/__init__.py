"""A seeded sweep of ordinary problems, each solved at the defaults and judged by NumPy."""
