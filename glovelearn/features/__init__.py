"""Steps that describe a sample for a model."""
