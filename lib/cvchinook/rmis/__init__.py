"""RMIS records."""
