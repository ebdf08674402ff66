"""Flat drawings of an assembly: cut files, nested sheets and the sketch."""
