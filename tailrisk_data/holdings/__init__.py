"""What is held, and in which currencies."""
