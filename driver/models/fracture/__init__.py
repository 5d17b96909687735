"""Models of cracked bodies."""
