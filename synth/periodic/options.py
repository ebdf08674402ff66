"""The `[search]` keys of this task. Every spec loads this module, so it imports nothing slow."""

from synth.spec.section import Section


class PeriodicOptions(Section):
    pass
