import ast
import re

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import srgm
from srgm import plots
from srgm.notebook import Output, Table

DATA = srgm.Failures.from_counts([1, 2, 3, 4], [0, 10, 6, 4], unit=r"$\nonsense$")
CURVE = srgm.model("goel_okumoto").at(a=25, b=0.4)


def test_every_model_has_a_line_of_its_own():
    keys = [*srgm.MODELS, "mine", "yours"]
    assert len({tuple(plots.line_style(key).values()) for key in keys}) == len(keys)


def test_two_curves_of_one_model_can_be_told_apart():
    _, first, second = plots.curves(DATA, [CURVE, CURVE.at(a=30)]).lines
    assert first.get_color() == plots.line_style(CURVE.model)["color"] != second.get_color()


def test_relative_errors_are_in_percent_of_the_count_and_skip_a_count_of_zero():
    line = plots.errors(DATA, [CURVE]).lines[-1]
    assert line.get_xdata().tolist() == [2, 3, 4]
    assert line.get_ydata() == pytest.approx(100 * (CURVE.mean([2, 3, 4]) / [10, 16, 20] - 1))


def test_the_band_is_drawn_at_the_level_asked_for():
    (shade,) = plots.confidence_band(DATA, CURVE, level=0.5).collections
    assert shade.get_paths()[0].vertices[:, 1].max() == pytest.approx(CURVE.band(4, 0.5)[1])


def test_the_stressed_model_is_on_top():
    other = srgm.model("delayed_s").at(a=22, b=1)
    _, first, second = plots.curves(DATA, [CURVE, other], on_top="goel_okumoto").lines
    assert first.get_zorder() > second.get_zorder()


def test_a_users_names_stay_text_and_stay_in_the_legend():
    name = r"_$\broken{$ 模型"
    mine = srgm.Model(lambda t, a: a * np.sqrt(t), name=name).at(a=9)
    figure = plots.curves(DATA, [mine], title=name).figure
    assert len(figure.axes[0].get_legend().get_texts()) == 2
    costs = plots.costs([0, 1], {name: [2, 1]}, title=name, optima={name: (1, 1)}, unit=name)
    for each in (figure, costs, plots.confidence_band(DATA, mine, title=name)):
        Output().figure("any", each)  # mathtext would raise as it draws


def test_a_legend_of_every_model_fits_beside_the_axes():
    data = srgm.dataset("tandem")
    figure = plots.curves(data, [srgm.fit(data, key) for key in srgm.MODELS], title="All").figure
    figure.draw_without_rendering()
    legend = figure.axes[0].get_legend().get_window_extent()
    assert legend.x0 >= figure.axes[0].bbox.x1 and legend.y0 >= 0 and legend.x1 <= figure.bbox.x1


def test_the_same_result_gives_the_same_bytes_whatever_the_users_settings(tmp_path):
    for name, settings in (("a", {}), ("b", {"font.size": 20, "savefig.bbox": "tight"})):
        with matplotlib.rc_context(settings):
            Output(tmp_path / name).figure(
                "p/figure_01", plots.confidence_band(DATA, CURVE, title="Title")
            )
    for kind in ("png", "pdf"):
        a, b = ((tmp_path / name / f"figures/p/figure_01.{kind}").read_bytes() for name in "ab")
        assert a == b and b"Date" not in a


def test_nothing_is_written_without_out(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Output().table("t", Table(["a"], [[1]]))
    Output().figure("f", DATA.plot())
    table, figure = capsys.readouterr().out.splitlines()
    assert "Table" in table and "image/png" in figure and not list(tmp_path.iterdir())


def test_a_table_is_saved_in_both_formats_and_never_outside_out(tmp_path):
    Output(tmp_path).table("p/table_04", Table(["a"], [[1]]))
    saved = {path.name for path in (tmp_path / "data/derived/p").iterdir()}
    assert saved == {"table_04.csv", "table_04.tex"}
    with pytest.raises(ValueError, match=r"\.\./x"):
        Output(tmp_path).write("../x", "")


@pytest.mark.parametrize("out", ["", True, ["a"], __file__])
def test_out_must_be_a_folder(out):
    with pytest.raises(ValueError, match=re.escape(out if out == __file__ else repr(out))):
        Output(out)


def test_a_cost_that_soars_does_not_flatten_the_minima_and_models_keep_their_lines():
    keys = list(srgm.MODELS)[:5]
    costs = {key: [30, 10, 10.0 ** (i + 2)] for i, key in enumerate(keys)}
    optima = dict.fromkeys(keys, (1, 10))
    ax = plots.costs([0, 1, 2], costs, optima=optima, models=keys)
    assert ax.get_ylim() == (9, 20)
    assert ax.lines[-1].get_color() == plots.line_style(keys[-1])["color"]


def test_a_model_has_the_same_line_in_a_cost_figure_as_in_a_mean_value_figure():
    mine = srgm.Model(lambda t, a: a * t, name="mine").at(a=1)
    curves = [srgm.model("delayed_s").at(a=10, b=1), mine]
    keys = [curve.model.key for curve in curves]
    data = srgm.Failures.from_counts([1, 2], [1, 1])
    means = plots.curves(data, curves, on_top="mine")
    costs = plots.costs([0, 1], dict.fromkeys(keys, (2, 1)), models=keys, on_top="mine")

    def looks(ax):
        return [(line.get_color(), line.get_linestyle()) for line in ax.lines[-2:]]

    assert looks(costs) == looks(means)
    assert looks(costs)[-1][1] == "-"


@pytest.mark.parametrize(
    ("call", "given"),
    [
        (lambda: plots.curves(DATA, "goel_okumoto"), "'goel_okumoto'"),
        (lambda: plots.errors(DATA, {"GO": CURVE.model}), "<Model"),
        (lambda: plots.confidence_band(DATA, [CURVE]), r"\[<Curve"),
        (lambda: plots.residuals(CURVE, DATA), "Curve"),
        (lambda: plots.forecast(DATA), "<Failures"),
        (lambda: plots.backlog(DATA), "<Failures"),
        (lambda: plots.backtest(DATA), "<Failures"),
        (lambda: plots.predictions(DATA, CURVE), "<Curve"),
        (lambda: DATA.plot(ax=plots.panels(2)[1]), r"\[<Axes"),
        (lambda: Output().figure("f", plots.panels(2)[1]), "list$"),
    ],
)
def test_an_argument_of_the_wrong_type_is_refused_and_named(call, given):
    with pytest.raises(TypeError, match=given):
        call()


def test_no_curve_and_a_row_of_the_wrong_length_are_refused():
    with pytest.raises(ValueError, match="curves"):
        plots.u_plot(DATA, [])
    with pytest.raises(ValueError, match=r"3\D+2"):
        Table(["a", "b"], [[1, 2, 3]])


def distance(ax):
    u, share = ax.lines[-1].get_data()
    return np.abs(share - u).max()


@pytest.mark.parametrize("kind", ["counts", "times"])
def test_the_u_plot_passes_the_true_curve_and_fails_one_ten_times_too_high(kind):
    true = srgm.model("goel_okumoto").at(a=400, b=0.005)
    clock = srgm.Failures.from_counts(range(1, 301), [1] * 300)
    data = true.simulate(clock if kind == "counts" else srgm.Failures.from_times([1, 300]), seed=1)
    assert distance(plots.u_plot(data, true)) < 1.36 / np.sqrt(len(data))  # Kolmogorov's 5%
    assert distance(plots.u_plot(data, true.at(a=4000))) > 0.5


def test_the_u_plot_of_a_fit_predicts_each_gap_from_the_failures_before_it():
    times = np.cumsum([3, 1, 4, 2, 6, 5, 9, 4, 15, 11, 30, 22.0])
    data, u = srgm.Failures.from_times(times), []
    for i in range(6, 12):
        early = srgm.fit(srgm.Failures.from_times(times[:i]), "goel_okumoto", "ml")
        u.append(1 - early.reliability(times[i] - times[i - 1], at=times[i - 1]))
    grid, share = plots.u_plot(data, srgm.fit(data, "goel_okumoto", "ml")).lines[-1].get_data()
    assert share == pytest.approx(np.searchsorted(np.sort(u), grid) / 6)


def test_a_band_and_an_error_of_ones_own_are_what_is_drawn():
    ax = plots.confidence_band(DATA, CURVE, band=lambda curve, t: (0 * t, curve.mean(t) + 100))
    assert ax.collections[0].get_paths()[0].vertices.max() == pytest.approx(CURVE.mean(4) + 100)
    line = plots.errors(DATA, CURVE, error=lambda m, y: y / 100).lines[-1]
    assert line.get_ydata() == pytest.approx([10, 16, 20])


def test_the_title_of_a_callers_only_panel_is_the_caption(capsys):
    Output().figure("f", DATA.plot(ax=Figure().subplots(), title="Mine."))
    assert "Mine." in ast.literal_eval(capsys.readouterr().out)["text/plain"]


def test_a_cost_with_no_model_is_drawn_too():
    ax = plots.costs([0, 1], {"a": [2, 1], "b": [3, 2]}, models=["pnz"])
    assert ax.get_legend_handles_labels()[1] == ["a", "b"]


def test_fixes_are_drawn_only_beside_a_fit_that_has_them():
    data = srgm.Failures.from_counts(range(1, 7), [9, 8, 6, 4, 3, 1], fixes=[2, 5, 6, 6, 5, 4])
    fit = srgm.fit(data, "goel_okumoto", "ml", delay="exponential")
    _, _, curve, fixed = fit.plot().lines
    assert curve.get_ydata()[-1] == pytest.approx(fit.corrected(6))
    assert fixed.get_ydata().tolist() == [2, 7, 13, 19, 24, 28]
    assert len(plots.curves(data, CURVE, ax=data.plot()).lines) == 3


def test_a_layout_for_print_reaches_the_pdf_alone(tmp_path):
    Output(tmp_path).figure("wide", DATA.plot())
    Output(tmp_path).figure("narrow", DATA.plot(), for_print=lambda f: f.set_figwidth(3))
    saved = {path.name: path.read_bytes() for path in (tmp_path / "figures").iterdir()}
    assert float(saved["narrow.pdf"].split(b"/MediaBox")[1].split()[3]) == 3 * 72
    assert saved["narrow.png"] == saved["wide.png"] and len(saved) == 4
