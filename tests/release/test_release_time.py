import math
from dataclasses import replace
from functools import partial

import mpmath
import numpy as np
import pytest
from scipy.special import expit

import srgm
from srgm import expected_cost, under_plan

PAPER = srgm.Costs(C0=100, C1=20, C2=50, C3=2000, C4=400, Tw=10, x=20, mu_y=0.1, mu_w=0.2)


class Steps:
    """Failures in bursts, each given by its size, time and width."""

    def __init__(self, *bursts):
        self.bursts = bursts

    def mean(self, t):
        return sum(n * (expit((t - at) / w) - expit(-at / w)) for n, at, w in self.bursts)

    def intensity(self, t):
        return sum(n / w * expit((t - at) / w) * expit((at - t) / w) for n, at, w in self.bursts)


def kinds(release):
    return [note.kind for note in release.notes]


def typed(T, curve, field=None, c=PAPER):
    """Eq. 17 as a user would type it."""
    m = curve.mean
    risk = c.C3 * (1 - np.exp(m(T) - m(T + c.x)))
    warranty = c.C4 * c.mu_w * ((field or curve).mean(T + c.Tw) - m(T))
    return c.C0 + c.C1 * T + c.C2 * c.mu_y * m(T) + risk + warranty


def exponential(a=100, b=0.1):
    return srgm.model("goel_okumoto").at(a=a, b=b)


def delayed():
    return srgm.model("delayed_s").at(a=124.665, b=0.356)


def s_shaped():
    return srgm.model("song_s_shaped").at(a=0.277, alpha=0.328, beta=17.839, N=228.909)


@pytest.mark.parametrize(("condition", "start"), [(1, 30), (2, 35), (3, 24)])
def test_the_papers_conditions_agree_with_high_precision(condition, start):
    def first(t):
        return 124.665 * (1 - (1 + 0.356 * t) * mpmath.exp(-0.356 * t))

    def second(t):
        return 228.909 * (1 - 17.839 / (17.839 + 0.277 * t - mpmath.log(1 + 0.277 * t))) ** 0.328

    m, later = {1: (first, first), 2: (second, second), 3: (first, second)}[condition]

    def cost(t):
        risk = 2000 * (1 - mpmath.exp(m(t) - m(t + 20)))
        return 100 + 20 * t + 5 * m(t) + risk + 80 * (later(t + 10) - m(t))

    with mpmath.workdps(40):
        time = mpmath.findroot(lambda t: mpmath.diff(cost, t), start)
        lowest = cost(time)
    curve = s_shaped() if condition == 2 else delayed()
    best = srgm.release_time(curve, PAPER, field=s_shaped() if condition == 3 else None)
    assert best.time == pytest.approx(float(time), rel=1e-12)
    assert best.cost == pytest.approx(float(lowest), rel=1e-13)
    own = srgm.release_time(curve, typed, field=s_shaped() if condition == 3 else None)
    assert own.time == pytest.approx(float(time), rel=1e-8)


@pytest.mark.parametrize("unit", [1e-12, 1e-3, 1, 3.15e7, 1e15])
def test_the_closed_form_in_any_unit_of_time(unit):
    costs = replace(PAPER, C1=20 / unit, C3=0, Tw=10 * unit, x=20 * unit)
    expected = 10 * math.log(100 * 0.1 * (80 * (1 - math.exp(-1)) - 5) / 20)
    best = srgm.release_time(exponential(b=0.1 / unit), costs)
    assert best.time == pytest.approx(expected * unit, rel=1e-12)
    assert best.notes == ()
    own = srgm.release_time(exponential(b=0.1 / unit), partial(typed, c=costs))
    assert own.time == pytest.approx(expected * unit, rel=1e-8)


@pytest.mark.parametrize("seed", range(30))
def test_no_point_of_a_dense_grid_is_cheaper(seed):
    rng = np.random.default_rng(seed)
    bursts = zip(
        rng.uniform(1, 40, 6), rng.uniform(0, 100, 6), 10 ** rng.uniform(-3, 1, 6), strict=True
    )
    curve = Steps(*bursts)
    costs = srgm.Costs(**{k: v * 10 ** rng.uniform(-1, 1) for k, v in vars(PAPER).items()})
    field = exponential(b=0.02) if seed % 3 == 0 else None
    best = srgm.release_time(curve, costs, field)
    dense = expected_cost(curve, costs, np.linspace(0, 400, 40_001), field)
    assert best.cost <= dense.min() + 1e-9 * abs(dense.min())
    assert best.cost == pytest.approx(expected_cost(curve, costs, best.time, field))
    own = srgm.release_time(curve, partial(typed, c=costs), field)
    assert own.cost == pytest.approx(best.cost, rel=1e-8)


def test_a_narrow_quiet_spell_between_two_bursts_is_found():
    curve = Steps((500, 0, 20), (500, 200, 20), (500, 1000, 0.01), (500, 1003, 0.01))
    costs = replace(PAPER, C1=1e-3, C2=0, Tw=2, x=2)
    best = srgm.release_time(curve, costs)
    assert best.cost <= expected_cost(curve, costs, np.linspace(0, 1200, 120_001)).min()


def test_a_second_local_minimum_is_named():
    best = srgm.release_time(delayed(), PAPER, field=s_shaped())
    assert any(note.kind == "other minimum" and "12.4" in note for note in best.notes)


def test_a_negative_warranty_term_is_named():
    short = srgm.release_time(delayed(), replace(PAPER, Tw=2), field=s_shaped())
    assert "negative" in kinds(short)
    usual = srgm.release_time(delayed(), PAPER, field=s_shaped())
    assert "negative" not in kinds(usual)


def test_testing_that_does_not_pay_ends_at_zero():
    best = srgm.release_time(exponential(), replace(PAPER, C1=1e6))
    assert best.time == 0
    assert kinds(best) == ["zero"]


def test_free_testing_never_ends():
    best = srgm.release_time(exponential(), replace(PAPER, C1=0))
    assert best.time == math.inf
    assert best.cost == pytest.approx(100 + 5 * 100)
    assert kinds(best) == ["never"]


def test_nearly_free_testing_ends_late():
    best = srgm.release_time(exponential(), replace(PAPER, C1=1e-3, C3=0))
    assert best.time == pytest.approx(10 * math.log(10 * (80 * (1 - math.exp(-1)) - 5) / 1e-3))


def test_a_cost_without_a_floor():
    endless = srgm.model("yamada_imperfect").at(a=100, b=0.1, alpha=0.05)
    best = srgm.release_time(endless, PAPER, field=exponential())
    assert (best.time, best.cost) == (math.inf, -math.inf)
    assert kinds(best) == ["never", "negative"]


def test_a_constant_rate_is_not_mistaken_for_growth_far_out():
    class Line:
        def mean(self, t):
            return 0.1 * t

        def intensity(self, t):
            return np.full_like(t, 0.1)

    assert srgm.release_time(Line(), replace(PAPER, C1=0, C2=0)).time == 0


def test_a_jump_has_no_root_of_the_slope_and_is_found():
    class Jump:
        def mean(self, t):
            return 50.0 * (t >= 7)

        def intensity(self, t):
            return np.zeros_like(t)

    assert srgm.release_time(Jump(), PAPER).time == pytest.approx(7, rel=1e-10)


def test_holes_in_a_noisy_formula_do_not_stop_the_search():
    class Holed:
        mean = staticmethod(exponential().mean)

        def intensity(self, t):
            return np.where(abs(t - exact.time) < 1e-6, np.nan, exponential().intensity(t))

    exact = srgm.release_time(exponential(), PAPER)
    assert srgm.release_time(Holed(), PAPER).time == pytest.approx(exact.time, abs=1e-6)


@pytest.mark.parametrize("key", list(srgm.MODELS))
def test_every_built_in_model(key):
    fit = srgm.fit(srgm.dataset("command_control"), key)
    dense = expected_cost(fit, PAPER, np.linspace(0, 300, 3001))
    assert srgm.release_time(fit, PAPER).cost <= dense.min() + 1e-9 * abs(dense.min())


def test_the_cost_is_equation_17():
    assert expected_cost(exponential(), PAPER, 30.0) == pytest.approx(typed(30.0, exponential()))


@pytest.mark.parametrize("value", [-1, math.nan, math.inf, "20", None, True])
def test_a_bad_cost_is_refused_by_name(value):
    with pytest.raises(srgm.DataError, match="C1"):
        replace(PAPER, C1=value)


def test_wrong_arguments_are_named():
    with pytest.raises(TypeError, match=r"srgm\.Costs"):
        srgm.release_time(exponential(), vars(PAPER))
    with pytest.raises(TypeError, match=r"model\.at"):
        srgm.release_time(srgm.model("goel_okumoto"), PAPER)


def exploding(a=134.4, b=0.1424, c=45.37):
    """A curve with a pole, and the time of that pole."""
    model = srgm.Model(
        lambda t, a, b, c: np.log((np.exp(a) - c) / (np.exp(a * np.exp(-b * t)) - c))
    )
    return model.at(a=a, b=b, c=c), math.log(a / math.log(c)) / b


def test_a_curve_that_ends_while_the_cost_falls_says_where():
    curve, pole = exploding()
    best = srgm.release_time(curve, PAPER)
    assert best.time == pytest.approx(pole - 20)
    assert best.cost == pytest.approx(expected_cost(curve, PAPER, best.time))
    assert kinds(best) == ["curve ends"]
    assert f"{pole:.4g}" in best.notes[0]


def test_a_curve_that_turns_down_earns_no_negative_cost():
    arch = srgm.Model(lambda t, a, b: a * t - b * t**2).at(a=10, b=0.05)
    best = srgm.release_time(arch, PAPER)
    assert best.time == pytest.approx(80, rel=0.01)
    assert best.cost > 0
    assert kinds(best) == ["curve ends"]


def test_a_curve_that_ends_within_the_first_mission_is_refused():
    with pytest.raises(srgm.DataError, match=r"\b25\.01\b"):
        srgm.release_time(exploding()[0], replace(PAPER, x=30))


def test_a_mission_that_costs_nothing_does_not_shorten_the_search():
    curve, costs = exploding()[0], replace(PAPER, C3=0)
    longer = srgm.release_time(curve, replace(costs, x=30))
    assert longer.time == pytest.approx(srgm.release_time(curve, replace(costs, x=1)).time)


def test_a_field_curve_that_ends_is_named():
    best = srgm.release_time(delayed(), PAPER, field=exploding()[0])
    assert kinds(best)[0] == "curve ends"
    assert "field" in best.notes[0]


@pytest.mark.parametrize(("end", "noted"), [(45, True), (1000, False)])
def test_an_end_is_noted_only_if_a_later_time_might_be_cheaper(end, noted):
    class Cut:
        intensity = staticmethod(exponential().intensity)

        def mean(self, t):
            return np.where(t <= end, exponential().mean(t), np.nan)

    costs = replace(PAPER, C3=0)
    best = srgm.release_time(Cut(), costs)
    assert best.time == pytest.approx(srgm.release_time(exponential(), costs).time)
    assert ("curve ends" in kinds(best)) == noted


def test_overflow_in_a_flat_tail_is_no_end():
    class Naive:
        intensity = staticmethod(exponential().intensity)

        def mean(self, t):
            return 100 * (np.exp(0.1 * t) - 1) / np.exp(0.1 * t)

    best = srgm.release_time(Naive(), replace(PAPER, C1=0))
    assert (best.time, best.cost) == (math.inf, pytest.approx(600))


def test_the_cost_of_setting_up_moves_no_time():
    costs = srgm.Costs(100, 20, 50, 2000, 400, Tw=10, x=20, mu_y=0.1, mu_w=0.2)
    curve = srgm.model("goel_okumoto").at(a=140, b=0.14)
    usual, dear = (srgm.release_time(curve, replace(costs, C0=C0)) for C0 in (100, 1e18))
    assert (dear.time, dear.notes) == (usual.time, ())
    assert dear.cost == pytest.approx(1e18)


def test_rounding_noise_does_not_list_the_optimum_as_another_minimum():
    class Noisy:
        def mean(self, t):
            return 140 * -np.expm1(-0.14 * t) + 1e-4 * np.sin(1e5 * np.log1p(t))

        def intensity(self, t):
            return 19.6 * np.exp(-0.14 * t)

    costs = srgm.Costs(100, 20, 50, 2000, 400, 10, 20, 0.1, 0.2)
    smooth = srgm.release_time(srgm.model("goel_okumoto").at(a=140, b=0.14), costs)
    best = srgm.release_time(Noisy(), costs)
    assert best.time == pytest.approx(smooth.time, rel=0.01)
    assert best.notes == ()


def test_a_slow_curve_is_asked_for_each_time_once():
    asked = []

    class Slow:
        def mean(self, t):
            asked.extend(np.ravel(t))
            return 140 * -np.expm1(-0.14 * t)

        def intensity(self, t):
            return 19.6 * np.exp(-0.14 * t)

    srgm.release_time(Slow(), srgm.Costs(100, 20, 50, 2000, 400, 10, 20, 0.1, 0.2))
    assert len(asked) == len(set(asked)) > 300


@pytest.mark.parametrize("alpha", [3e6, 6e6, 1e7])
def test_rounding_noise_just_after_zero_is_no_reason_to_test(alpha):
    def typed(t, N, alpha, beta, b):
        return N * (1 - (beta / (beta + np.log((1 + np.exp(b * t)) / 2))) ** alpha)

    curve = srgm.Model(typed).at(N=29.17, alpha=alpha, beta=3.2 * alpha, b=0.0324)
    best = srgm.release_time(curve, PAPER)
    assert best.time == 0
    assert kinds(best) == ["zero"]


def reliable(T, curve):
    return curve.reliability(1, at=T) >= 0.99


RELIABLE_FROM = 10 * math.log(100 * -math.expm1(-0.1) / -math.log(0.99))


@pytest.mark.parametrize("larger", [np.maximum, max])
def test_a_penalty_for_delay_moves_the_release_to_the_deadline(larger):
    def late(T, curve):
        return PAPER(T, curve) + 50 * larger(T - 30, 0)

    assert srgm.release_time(s_shaped(), late).time == pytest.approx(30, rel=1e-10)
    extra = expected_cost(s_shaped(), late, [20, 40]) - expected_cost(s_shaped(), PAPER, [20, 40])
    assert extra == pytest.approx([0, 500])


def test_a_short_window_of_discount_is_found():
    def offer(T, curve):
        return PAPER(T, curve) - 500 * ((T >= 50) & (T <= 50.5))

    assert srgm.release_time(s_shaped(), offer).time == pytest.approx(50, rel=1e-9)


@pytest.mark.parametrize("costs", [replace(PAPER, C3=0), partial(typed, c=replace(PAPER, C3=0))])
def test_a_least_reliability_is_met_on_its_very_edge(costs):
    best = srgm.release_time(exponential(), costs, subject_to=reliable)
    assert best.time == pytest.approx(RELIABLE_FROM, rel=1e-10)
    assert reliable(best.time, exponential())
    assert kinds(best) == ["constrained"]


def test_a_condition_that_is_met_anyway_changes_nothing():
    free = srgm.release_time(s_shaped(), PAPER)
    tight = [lambda T, curve: PAPER(T, curve) <= free.cost + 1e-6]
    best = srgm.release_time(s_shaped(), PAPER, subject_to=tight)
    assert (best.time, best.notes) == (pytest.approx(free.time, rel=1e-12), ())


def test_a_budget_ends_free_testing():
    best = srgm.release_time(exponential(), replace(PAPER, C1=0), subject_to=lambda T, _: T <= 45)
    assert (best.time, kinds(best)) == (45, ["constrained"])


@pytest.mark.parametrize("room", [1e-6, -1e-6])
def test_two_conditions_leave_a_sliver_or_nothing(room):
    both = [reliable, lambda T, curve: RELIABLE_FROM + room >= T]
    best = srgm.release_time(exponential(), replace(PAPER, C3=0), subject_to=both)
    assert best.feasible == (room > 0)
    assert best.time == pytest.approx(RELIABLE_FROM if room > 0 else math.nan, nan_ok=True)


def test_rounding_far_out_does_not_make_a_constant_rate_reliable():
    line = srgm.Model(lambda t, a: a * t).at(a=2)
    best = srgm.release_time(line, PAPER, subject_to=lambda T, c: c.mean(T + 1) - c.mean(T) < 1)
    assert (best.feasible, kinds(best)) == (False, ["infeasible"])
    assert math.isnan(best.cost)


def test_a_condition_that_gives_a_number_is_refused():
    with pytest.raises(TypeError, match=r"lambda T, curve"):
        srgm.release_time(exponential(), PAPER, subject_to=lambda T, curve: 45 - T)
    assert srgm.release_time(exponential(), PAPER, subject_to=lambda T, _: T <= 45).time <= 45


def test_a_cost_of_ones_own_keeps_off_a_curve_that_has_turned_down():
    arch = srgm.Model(lambda t, a, b: a * t - b * t**2).at(a=10, b=0.05)
    best = srgm.release_time(arch, typed)
    assert (best.time, kinds(best)) == (pytest.approx(80, rel=0.01), ["curve ends"])


def test_a_fit_with_covariates_is_priced_under_a_plan():
    hours, found = [40, 80, 10, 60, 20, 80, 30, 60], [11, 24, 3, 10, 3, 10, 2, 3]
    data = srgm.Failures.from_counts(range(1, 9), found, effort=hours)
    fit = srgm.fit(data, "goel_okumoto", "ml", covariates=["effort"])
    planned = hours + [20, 30] + [60] * 90
    curve = fit.on(srgm.Failures.from_counts(range(1, 101), [0] * 100, effort=planned))
    time = np.linspace(0, 80, 8001)
    dense = typed(time, curve)

    plan = {"effort": [20, 30, 60]}
    assert expected_cost(fit, PAPER, time, plan=plan) == pytest.approx(dense)
    for best in srgm.release_time(fit, PAPER, plan=plan), srgm.release_time(curve, PAPER):
        assert best.time == pytest.approx(time[dense.argmin()], abs=0.01)
    for wrong in None, {"testers": 3}:
        with pytest.raises(srgm.DataError, match="effort"):
            srgm.release_time(fit, PAPER, plan=wrong)

    row = fit.bootstrap(19).iloc[0][list(fit.parameters)]
    again = srgm.release_time(under_plan(fit, plan).model.at(**row), PAPER)
    assert again.time == pytest.approx(time[typed(time, curve.model.at(**row)).argmin()], abs=0.01)
