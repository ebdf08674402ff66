"""Progress on standard error: a bar on a terminal, and plain lines anywhere else."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from linktui.cli import console
from synth.progress import Progress

_SECONDS_BETWEEN_LINES = 2.0


@contextmanager
def showing_progress(title: str) -> Iterator[Callable[[Progress], None]]:
    with (_bar if sys.stderr.isatty() else _lines)(title) as show:
        yield show


@contextmanager
def _bar(title: str) -> Iterator[Callable[[Progress], None]]:
    from rich import progress
    from rich.console import Console
    from rich.table import Column

    with progress.Progress(
        progress.BarColumn(bar_width=14),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn(
            "{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1)
        ),
        console=Console(stderr=True),
        transient=True,
        expand=True,
        redirect_stdout=False,
        refresh_per_second=5,
    ) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda step: bar.update(
            task, completed=min(step.fraction, 0.999), description=console.printable(step.message)
        )


@contextmanager
def _lines(title: str) -> Iterator[Callable[[Progress], None]]:
    console.tell(title)
    said, when = {"Done"}, time.monotonic()

    def show(step: Progress) -> None:
        nonlocal when
        due = time.monotonic() - when >= _SECONDS_BETWEEN_LINES
        # The wait for the compiler must be explained, however soon it begins.
        if step.message not in said and (due or step.message.startswith("Compiling")):
            said.add(step.message)
            when = time.monotonic()
            console.tell(f"{step.fraction:4.0%}  {step.message}")

    yield show
