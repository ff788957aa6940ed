"""The book, and what follows from it without a model."""
