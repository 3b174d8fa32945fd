"""Relaxed fits, stability selection, the outer loop and the cost of tuning."""
