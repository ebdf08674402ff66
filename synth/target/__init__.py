"""The wanted motion, ready to be evaluated."""
