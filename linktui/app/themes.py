"""The app's own themes, in the colours of its drawings."""

from textual.theme import Theme

DARK = Theme(
    "linktui",
    primary="#2F81C4",
    secondary="#56B4E9",
    accent="#E69F00",
    warning="#E6B800",
    error="#F0605A",
    success="#1FB58A",
    foreground="#DDE3EA",
    background="#12161C",
    surface="#1B222B",
    panel="#252E3A",
)
LIGHT = Theme(
    "linktui-light",
    primary="#0072B2",
    secondary="#0072B2",
    accent="#B85C00",
    warning="#9A6700",
    error="#C62828",
    success="#007A59",
    foreground="#1F2630",
    background="#FBFBF9",
    surface="#ECEEF0",
    panel="#DDE2E8",
    dark=False,
)
