"""Write, to the file named, every public name with the first line of its docstring."""

import inspect
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import srgm

PACKAGES = {
    "srgm": "Data, models, fits, forecasts and costs.",
    "srgm.plots": "Figures. A plot takes `title=` and `ax=`, and returns the Axes that it drew on.",
    "srgm.notebook": "What a notebook needs to take its parameters, and to show and save results.",
    "srgm.papers": "What concerns only the two papers.",
    "srgm.contest": "The [contest](contest.md) of models and other predictors.",
    "srgm.release_report": "The parts of the [release report](release-report.md).",
}
# Names whose values have no docstring of the project's own.
OTHERS = {
    "MODELS": "The 23 models that `compare` takes by default, by key.",
    "ALL_MODELS": "Every built-in model, by key.",
    "SYSTEMS": "The system that each of the contest's data sets comes from.",
    "GREEK": "Greek letters, by name.",
    "Markdown": "IPython's wrapper for Markdown, which `say` passes on as it is.",
    "BASELINE_COSTS": "The cost coefficients of the `s_shaped` paper.",
    "PAPERS": "The data sets and models of each paper, by its key.",
    "EXAMPLE_COSTS": "The path of the example file of costs.",
    "EXAMPLE_DATA": "The path of the example list of bugs.",
}
INTRODUCTION = """# Public names

Later releases keep these names working. Everything else in the package is private.
`help(srgm.fit)`, or `srgm.fit?` in Jupyter, gives a name's parameters and an example.
`make api` writes this page from the docstrings."""


def row(name: str, thing: Any) -> str:
    """A line of the list. A call is shown with the arguments that it cannot do without."""
    if name in OTHERS:
        return f"- `{name}`: {OTHERS[name]}"
    if inspect.isroutine(thing):
        given = inspect.signature(thing).parameters.values()
        needed = [p.name for p in given if p.default is p.empty and "VAR" not in p.kind.name]
        name += f"({', '.join(needed + ['…'] * (len(needed) < len(given)))})"
    summary = (inspect.getdoc(thing) or "").partition("\n\n")[0]
    return f"- `{name}`: {' '.join(summary.split())}"


def section(title: str, purpose: str, rows: list[str]) -> str:
    return "\n".join([f"## {title}\n\n{purpose}\n", *rows])


def results() -> list[str]:
    """The methods of what the functions return."""
    data = srgm.dataset("tandem")
    fit = srgm.fit(data, "goel_okumoto")
    returned = {
        "srgm.Failures": (srgm.Failures, "from_counts from_cumulative from_times"),
        "data": (data, "until steps plot"),
        "srgm.Model": (srgm.Model, "from_detection_rate from_equation"),
        "model": (fit.model, "at"),
        "curve": (fit, "mean corrected intensity reliability band simulate"),
        "fit": (fit, "summary intervals profile bootstrap adequacy on refit plot"),
        "ahead": (
            srgm.forecast(data, 1),
            "quantile fan reliability time_to_target expected_cost release plot",
        ),
    }
    return [
        row(f"{owner}.{name}", getattr(thing, name))
        for owner, (thing, names) in returned.items()
        for name in names.split()
    ]


if __name__ == "__main__":
    parts = [INTRODUCTION]
    for package, purpose in PACKAGES.items():
        module = import_module(package)
        rows = [row(name, getattr(module, name)) for name in module.__all__]
        parts.append(section(f"`{package}`", purpose, rows))
    purpose = "`curve` is a fit or the result of `model.at`, and `ahead` that of `srgm.forecast`."
    parts.append(section("Methods", purpose, results()))
    Path(sys.argv[1]).write_text("\n\n".join(parts) + "\n", "utf-8")
