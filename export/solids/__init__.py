"""Solids of an assembly, made with CadQuery. An export makes them in a process of their own."""
