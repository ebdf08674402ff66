"""Turns any `Mechanism` into parts in layers that are proved not to collide."""
