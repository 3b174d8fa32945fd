"""The race of models with several outputs, survival times or groups of features."""
