"""What the user asks for: the spec and its files."""
