"""The search for paths with more than four links: it grows linkages a dyad at a time."""
