"""From a spec to a mechanism: targets, searches, motion and analysis."""
