"""From a mechanism to parts in layers, and from those to files."""
