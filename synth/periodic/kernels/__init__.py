"""Compiled kernels: a chain's output, its exact derivatives, and the local fit."""
