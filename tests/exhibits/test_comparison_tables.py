import io
import math
import re

import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import HTMLFormatter

import srgm
from srgm.notebook import estimates_table, formula_of, models_table

DATA = srgm.dataset("tandem")


def as_csv(table):
    return pd.read_csv(io.StringIO(table.to_csv()), index_col="model", keep_default_na=False)


def test_printed_estimates_give_back_each_curve_and_the_best_is_marked():
    sensitive = srgm.Model(lambda t, a, b: a * (1 - b**t), name="sensitive")
    models = ["goel_okumoto", "inflection_s", "pareto", "song_weibull", sensitive]
    table = srgm.compare(DATA, models, criteria=["MSE", "R2"])
    shown = estimates_table(table)
    saved = as_csv(shown)
    for key, text in saved["estimates"].items():
        fit, values = table.at[key, "parameters"].curve, re.findall(r"(\w+) = ([^,]+)", text)
        curve = fit.model.at(**{name: float(value) for name, value in values})
        assert curve.mean(DATA.time) == pytest.approx(fit.mean(DATA.time), rel=5e-4)
    assert saved["best"].to_dict() == dict.fromkeys(saved.index, "") | {"song_weibull": "MSE; R2"}
    assert re.fullmatch("estimates:.* beta", saved.at["inflection_s", "notes"])
    assert shown.to_latex().count(r"\bfseries") == HTMLFormatter()(shown).count("<strong>") == 2


def test_printed_estimates_do_not_depend_on_where_the_search_stopped():
    table = srgm.compare(DATA, "pareto", criteria="MSE")
    first = as_csv(estimates_table(table)).at["pareto", "estimates"]
    found = table.at["pareto", "parameters"].curve.parameters
    found.update(a=found["a"] * 37, k=found["k"] / 37)
    assert as_csv(estimates_table(table)).at["pareto", "estimates"] == first


def test_a_row_that_was_not_fitted_says_why_and_a_given_one_keeps_its_digits():
    given = srgm.model("goel_okumoto").at(a=20, b=0.123456789)
    few = srgm.Failures.from_counts([1, 2, 3, 4], [9, 5, 3, 1])
    table = srgm.compare(few, ["pnz", given], criteria="MSE")
    shown = estimates_table(table)
    assert as_csv(shown)["estimates"].tolist() == ["", "a = 20, b = 0.123456789"]
    (why,) = table.at["pnz", "notes"].parts
    assert why.kind == "not fitted" and why in shown.notes[-1]


def in_steps(t, N, beta_1, t0):
    """A docstring is no part of the formula."""
    u = (t - t0) / 2
    return N * -np.expm1(-beta_1 * u**2) - (u + 1e-9) * np.log1p(t)


def with_a_branch(t, a):
    if a > 1:
        return t
    return a * t


def with_a_name_used_twice(t, a):
    a = 2 * a
    return a * t


def with_keywords(t, *, a):
    u = a * t
    return u / (1 + u)


def test_a_formula_is_read_from_the_code():
    assert formula_of(in_steps) == (
        r"N \left(1 - e^{-{\beta}_{1} u^{2}}\right) - \left(u + 1 \cdot 10^{-9}\right) "
        r"\ln\left(1 + t\right),\quad u = \frac{t - {t}_{0}}{2}"
    )
    assert formula_of(lambda t, a: (-a) ** 2 - (a - t) * -t) == (
        r"\left(-a\right)^{2} - \left(a - t\right) \left(-t\right)"
    )
    assert as_csv(models_table([srgm.Model(with_a_branch)]))["m(t)"].tolist() == [""]


@pytest.mark.parametrize(
    ("function", "written"),
    [
        (lambda t, b1: 2 * np.exp(-b1 * t) * 3, r"2 e^{-{b}_{1} t} \cdot 3"),
        (
            lambda t, a: a - (t - a) / 1e-5 * (a + t),
            r"a - \frac{t - a}{1 \cdot 10^{-5}} \left(a + t\right)",
        ),
        (lambda t, a: (a**t) ** a, r"\left(a^{t}\right)^{a}"),
        (lambda T, curve, c: c.Tw * curve.mean(T), r"{T}_{w} m\left(T\right)"),
        (lambda t, a: math.log(t, a), r"\,\text{log}\,\left(t, a\right)"),
        (with_keywords, r"\frac{u}{1 + u},\quad u = a t"),
        (with_a_name_used_twice, ""),
        (lambda t, a: a % t, ""),
        (lambda t, a: t.cumsum() * a, ""),
    ],
)
def test_brackets_and_dots_keep_the_meaning(function, written):
    assert formula_of(function) == written


def model_formula(model):
    return as_csv(models_table([model]))["m(t)"].item()


def test_a_rate_or_an_equation_is_not_passed_off_as_the_curve():
    assert model_formula(srgm.Model.from_detection_rate(lambda t, a: a * t)).endswith("B'(t) = a t")
    equation = srgm.Model.from_equation(lambda t, m, b: b * m, initial="m0")
    assert model_formula(equation) == r"\frac{dm}{dt} = b m,\quad m(0) = {m}_{0}"
