"""The faults that a user is told about. Anything else is a bug."""


class LinktuiError(Exception):
    """A fault whose message names the cause and the fix."""

    title = "Failed"
    exit_status = 2


class InputError(LinktuiError):
    """A spec, table, design file, option or destination is not usable as given."""

    title = "Bad input"

    def __init__(self, problem: str, key: str | None = None) -> None:
        """`key` is the dotted spec key at fault, such as `target.expression`, if there is one."""
        super().__init__(f"{key}: {problem}" if key else problem)
        self.problem = problem
        self.key = key


class NoMechanismError(LinktuiError):
    """The spec is well formed, but no mechanism was found that meets it."""

    title = "No mechanism meets the spec"
    exit_status = 1


class LayoutError(NoMechanismError):
    """The mechanism cannot be built from the parts and at the size asked for."""

    title = "The mechanism cannot be laid out"


class Cancelled(LinktuiError):
    """The caller stopped the work before there was any result to keep."""

    title = "Stopped"
    exit_status = 130
