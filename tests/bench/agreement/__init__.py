"""The suite that compares answers with those of trusted solvers."""
