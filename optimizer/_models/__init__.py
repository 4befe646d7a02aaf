"""What a model declares, the built-in models, and users' own."""
