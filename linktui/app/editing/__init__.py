"""What is drawn and dragged: curves, boxes and linkages. Nothing here knows the terminal."""
