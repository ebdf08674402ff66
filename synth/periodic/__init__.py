"""Periodic functions: drag-link chains before a slider-crank or a geared five-bar."""
