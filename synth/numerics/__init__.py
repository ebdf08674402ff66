"""Compiled numerics that the searches share."""
