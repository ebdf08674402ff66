"""Design planar linkages from a curve."""


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version("linktui")
    raise AttributeError(f"module 'linktui' has no attribute {name!r}")
