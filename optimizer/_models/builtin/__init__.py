"""One module per model, or per family of models."""
