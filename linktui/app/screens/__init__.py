"""One screen for each step of a design, and the dialogs."""
