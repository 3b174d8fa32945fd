"""Default paths and cross-validations, beside the peers at their own defaults."""
