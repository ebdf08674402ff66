"""Four-link path and motion generators."""
