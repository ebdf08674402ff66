"""The plots that can be drawn on."""
