"""Ways to evaluate a mechanism on many fibres at once."""
