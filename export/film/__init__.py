"""Films and stills of a machine in motion."""
