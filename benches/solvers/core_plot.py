"""Plots the time to a proof against size. Weights are equal, so that the recurrence proves too."""

from collections.abc import Callable
from pathlib import Path

from matplotlib import pyplot

import core_rivals
from binary import Result, kilnplan
from core_cases import case
from plant import Json

PICTURE = Path(__file__).parents[2] / "docs/solver.png"
SIZES = (6, 8, 11, 15, 20, 30, 45, 70, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000)
MACHINES, SECONDS = 4, 10


def plot(seed: int) -> None:
    solvers: dict[str, Callable[[Json], Result | None]] = {
        "Kilnplan": lambda instance: kilnplan(instance, SECONDS, 2),
        "The paper's recurrence": lambda instance: core_rivals.paper(instance, SECONDS),
        "CP-SAT": lambda instance: core_rivals.cpsat(instance, SECONDS, 2),
    }
    figure, axes = pyplot.subplots(figsize=(7, 3.8), layout="constrained")
    for name, solve in solvers.items():
        seconds: dict[int, float] = {}
        for jobs in SIZES:
            result = solve(case("equal", jobs, MACHINES, seed))
            if not (result and result.optimal):
                break
            seconds[jobs] = result.seconds
        axes.loglog(list(seconds), list(seconds.values()), marker="o", label=name)
    axes.set(xlabel=f"Jobs, on {MACHINES} machines", ylabel="Seconds to a proof")
    title = f"Sizes up to {SIZES[-1]:,}; a line stops where there is no proof in {SECONDS} s"
    axes.set_title(title, fontsize=10)
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(PICTURE, dpi=110)
