"""Design planar linkages from a curve."""
