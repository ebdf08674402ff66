"""Runs the commands as `python -m linktui`."""

from linktui.cli import main

if __name__ == "__main__":
    main()
