"""The suite of micro-benchmarks, and the product that other times are measured by."""
