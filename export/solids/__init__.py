"""Solids of an assembly, made by OpenCascade in a process of their own."""
