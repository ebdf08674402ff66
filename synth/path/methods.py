"""The values of `search.method` for a path."""

from collections.abc import Mapping

from synth.designs.design import Design
from synth.designs.methods import Method
from synth.designs.sizing import is_grown
from synth.errors import InputError
from synth.path.options import PathOptions
from synth.path.papers import free_coupler_search
from synth.path.search import multistart
from synth.progress import Monitor
from synth.spec.model import Spec


def best(spec: Spec, seed: int, monitor: Monitor, start: Design | None) -> list[Design]:
    for key, field in PathOptions.model_fields.items():
        if getattr(spec.search, key) != field.default:
            raise InputError(
                'only search.method = "free-coupler" reads this key. Set that, or leave it out.',
                f"search.{key}",
            )
    if is_grown(spec):
        from synth.path.growing.search import search

        return search(spec, seed, monitor, start)
    _require_four_links(spec, f"a {spec.mechanism.type}", "mechanism.type")
    return multistart.search(spec, seed, monitor, start)


def free_coupler(spec: Spec, seed: int, monitor: Monitor, start: Design | None) -> list[Design]:
    _require_four_links(spec, "the free-coupler method's linkage", "search.method")
    return free_coupler_search.search(spec, seed, monitor, start)


def _require_four_links(spec: Spec, what: str, key: str) -> None:
    if spec.mechanism.links > 4:
        raise InputError(f"{what} has four links. Leave out this key or {key}.", "mechanism.links")


METHODS: Mapping[str, Method] = {"best": best, "free-coupler": free_coupler}
