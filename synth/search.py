"""From a spec to a design, whatever the task."""

from dataclasses import replace

from synth.designs.design import Design
from synth.designs.families import FAMILIES, LINKAGE, family
from synth.designs.methods import methods
from synth.designs.response import respond
from synth.designs.sizing import is_grown
from synth.errors import InputError, NoMechanismError
from synth.progress import COMPILING, Monitor, Progress
from synth.spec.model import Spec


def synthesize(
    spec: Spec, seed: int = 0, monitor: Monitor | None = None, start: Design | None = None
) -> Design:
    """The best design found, with the other candidates as its alternatives.

    A spec with `[dimensions]` is not searched. `start` is a design to search further from.
    A cancelled search returns the best so far.
    """
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number from 0 up.")
    if spec.dimensions is not None and start is None:
        return _known_design(spec, spec.dimensions)
    if (spec.mechanism.type == LINKAGE and not is_grown(spec)) or not spec.has_target:
        raise InputError(
            "there is nothing to search for. Give the linkage's [dimensions], and fit them to a "
            "target with `linktui tune --optimize`.",
            "dimensions" if spec.dimensions is None else "target",
        )
    if spec.dimensions is not None:
        spec = spec.model_copy(update={"dimensions": None})
    monitor = monitor or Monitor()
    # A paper's method knows only the drawing, so its designs are refined as built afterwards.
    refined = spec.search.minimize == "as-built" and spec.search.method != "best"
    found = _search(spec, seed, monitor.part(0, 0.4 if refined else 1), start)
    if not found:
        monitor.raise_if_cancelled()
        raise NoMechanismError("The search found nothing. Relax [limits] or raise search.effort.")
    if refined:
        from synth.refine import best_as_built

        found = best_as_built(found, monitor.part(0.4, 1))
    best, *others = (replace(design, seed=seed) for design in found)
    monitor.report(1, "Done", best)
    return replace(best, alternatives=tuple(others))


def _search(spec: Spec, seed: int, monitor: Monitor, start: Design | None) -> list[Design]:
    from threadpoolctl import threadpool_limits

    from synth.numerics.compiled import on_compile

    if spec.mechanism.type != "auto":
        family(spec.task, spec.mechanism.type)
    known = methods(spec.task)
    if spec.search.method not in known:
        raise InputError(
            f"a {spec.task} task has no method {spec.search.method!r}. "
            f"Use one of: {', '.join(known)}.",
            "search.method",
        )
    reached = 0.0

    def forward(step: Progress) -> None:
        nonlocal reached
        reached = step.fraction
        monitor.report(step.fraction, step.message, step.best)

    # BLAS on one thread keeps sums in one order, and leaves the cores to the search.
    with threadpool_limits(1), on_compile(lambda: monitor.report(reached, COMPILING)):
        return known[spec.search.method](spec, seed, Monitor(forward, monitor.stop), start)


def _known_design(spec: Spec, table: dict[str, object]) -> Design:
    kind, kinds = spec.mechanism.type, list(FAMILIES[spec.task])
    if kind == "auto" and len(kinds) > 1:
        raise InputError(
            f"say which mechanism [dimensions] describes: {', '.join(kinds)}.", "mechanism.type"
        )
    kind = kinds[0] if kind == "auto" else kind
    design = Design(spec, kind, family(spec.task, kind).read(table))
    respond(design)
    return design
