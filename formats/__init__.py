"""One module a format: text to model and back, and pictures."""
