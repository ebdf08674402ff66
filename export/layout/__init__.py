"""Turns any `Mechanism` into parts in layers that are proved not to collide."""

from export.layout.sizes import lay_out

__all__ = ["lay_out"]
