"""Numbers and faults as text. Users' text is always made `plain`, so it is never markup."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from textual.content import Content

from synth.errors import LinktuiError

if TYPE_CHECKING:
    from linktui.app.built import AsBuilt
    from linktui.app.study import Study

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: object) -> str:
    """Without the control characters that a terminal would obey."""
    return _CONTROLS.sub(" ", str(text))


def plain(text: object, style: str = "") -> Content:
    return Content.styled(printable(text), style) if style else Content(printable(text))


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] if re.match(r"[a-z]{2,}\b(?![.(])|a ", text) else text


def short_path(path: Path) -> str:
    """From the working folder or the home folder, if it lies in either."""
    try:
        for base, prefix in ((Path.cwd(), ""), (Path.home(), "~")):
            if path.is_relative_to(base) and base != base.parent:
                return str(prefix / path.relative_to(base))
    except (OSError, RuntimeError):
        pass
    return str(path)


def fault_text(fault: BaseException) -> tuple[str, str]:
    """A title and a message."""
    if isinstance(fault, LinktuiError):
        return fault.title, sentence(str(fault))
    if isinstance(fault, MemoryError):
        return "Out of memory", "Ask for fewer stages or frames."
    return "Internal error", f"{type(fault).__name__}: {fault}\nThis is a bug. Your work is kept."


def figures(study: Study, as_built: AsBuilt | None, stale: bool = False) -> Content:
    """In two lines: the errors and the transmission angle, and then the errors as built."""
    error, units, muted = study.summary.figures, study.units, "$foreground-muted"

    def largest(value: float) -> str:
        """What the units leave unsaid: an angle, or the share of the range."""
        if not math.isfinite(value):
            return ""
        if "max_degrees" in error:
            return f" ({math.degrees(value / abs(study.design.mechanism.output.scale)):.3g}°)"
        share = units.of_range(study.response)
        return " of range" if units.name == share.name else f" ({share.text(value, 2)})"

    def row(name: str, errors: Mapping[str, float], style: str) -> Content:
        rms, most = (units.text(errors[measure]) for measure in ("rms", "max"))
        return Content.assemble(
            (f"{name:<9}", muted),
            (f"rms {rms:<11} max {most}", style),
            (largest(errors["max"]), muted),
        )

    angle = ("   Transmission ", muted), (f"{study.summary.transmission_angle:.1f}°", "bold")
    second = plain("As built …" if error else "Straying …", muted)
    if as_built:
        made = row("As built" if error else "Straying", as_built.errors, muted if stale else "bold")
        second = Content.assemble(made, ("   estimated" if as_built.estimated else "", muted))
    first = row("Error", error, "bold") if error else plain("No target, so no error", muted)
    return lines(Content.assemble(first, *angle), second)


def remarks(warnings: tuple[str, ...], notes: tuple[str, ...] = ()) -> list[Content]:
    return [
        *(plain(f"! {warning}", "$text-warning") for warning in warnings),
        *(plain(note, "$foreground-muted") for note in notes),
    ]


def lines(*parts: Content) -> Content:
    return Content("\n").join(part for part in parts if part)


def standing(study: Study, before: Study | None, as_built: AsBuilt | None, stale: bool) -> Content:
    """The errors, with how they have changed and as built, and each limit: one to a line."""
    now, units, muted, rows = study.summary, study.units, "$foreground-muted", []
    for name in ("rms", "max"):
        if now.figures:
            new, old = now.figures[name], (before or study).summary.figures[name]
            text = (f"{units.text(new, 4):<10}", "bold")
            change = _change(new, old) if before else ""
            rows.append(Content.assemble(f"  {name + ' error':<14}", text, change))
        label = "  as built" if now.figures else f"{name} straying"
        made = units.text(as_built.errors[name]) if as_built else "…"
        text = (f"{made:<10}", muted if stale else "bold")
        own = as_built and as_built.units.name != units.name and as_built.units
        about = f" ≈ {own.text(as_built.errors[name])}" if as_built and own else " estimated"
        rows.append(Content.assemble(f"  {label:<14}", text, (about, muted)))
    for margin in now.margins:
        name = margin.key.removesuffix("_angle").replace("_", " ")
        unit = "°" if margin.key.endswith(("angle", "swing")) else ""
        value, limit = f"{margin.value:.4g}{unit}", f" limit {margin.limit:g}{unit}"
        if margin.key == "full_rotation" or margin.key.endswith(("pivot", "_in", "_out")):
            value, limit = "yes" if margin.holds else "no", ""
        sign = ("✓ ", "$text-success") if margin.holds else ("✗ ", "$text-error")
        shown = (f"{value:<10}", "bold" if margin.holds else "bold $text-error")
        rows.append(Content.assemble(sign, f"{name:<14}", shown, (limit, "$foreground-muted")))
    size = plain(f"  {sentence(as_built.size)}" if as_built else "  …", muted)
    return lines(*rows, size)


def _change(new: float, old: float) -> tuple[str, str]:
    ratio = new / old if old else 1
    size = f"{ratio - 1:+.1%}" if ratio < 2 else f"×{ratio:.3g}"
    return (f" ▼ {size}", "$text-success") if new <= old else (f" ▲ {size}", "$text-error")
