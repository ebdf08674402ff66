"""Speed and quality, measured in one run: `python -m benchmarks`."""
