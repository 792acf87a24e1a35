"""A fitted curve, and what can be said about it."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from srgm.arguments import chance, choose, failure_data, several, whole
from srgm.errors import DataError
from srgm.failures import Failures, quietly
from srgm.models.curves import Curve
from srgm.shown import Shown
from srgm.text import Note

from .adequacy import Adequacy, adequacy
from .bootstrap import Replicates, refit
from .covariance import covariance
from .covariates import clock
from .criteria import Criteria, criteria
from .diagnosis import Determination, curve_notes
from .dispersion import Dispersion, dispersion
from .likelihood import log_likelihood
from .optimum import Optimum
from .profiles import QUANTITIES, Profiles

_CLOSELY = 0.2  # up to this relative error, the likelihood is near enough to a parabola
# What `summary` says of a parameter's limits, by kind.
_NOTES = {
    "": "",
    "fixed": "Fixed: not estimated.",
    "open": "The data set no limit on one side.",
    "unlimited": "No limits: the data set none on either side.",
    "noise": "No limits: rounding noise in the formula hides where they lie.",
    "disagrees": "No limits: the likelihood rejects this estimate, which speaks against the model.",
    "no likelihood": "No limits: they need a likelihood, and this model has none on these data.",
}


class Fit(Curve, Shown):
    """The curve that `srgm.fit` found. It serves wherever a curve does.

    Parameters
    ----------
    optimum
        The result of the search. Only `srgm.fit` makes one.
    fitter
        Fits other data in the same way, given them and `fixed` and `bounds`.

    Attributes
    ----------
    parameters
        The value of each parameter by name, the fixed ones and any coefficients included.
    k
        The number of parameters that were fitted: not the fixed ones.
    data, model, method, fixed, bounds, covariates, delay
        What was fitted, and how.

    Examples
    --------
    >>> fit = srgm.fit(srgm.dataset("tandem"), "goel_okumoto", "ml")
    >>> round(fit.total), fit.method
    (122, 'ml')
    """

    _plot = "curves"
    _table = "of_fit"

    def __init__(self, optimum: Optimum, fitter: "Callable[..., Fit]") -> None:
        self._optimum = optimum
        self._problem = problem = optimum.problem
        self._fitter = fitter
        super().__init__(problem.model, optimum.curve.parameters)
        self.data = problem.data
        self.method = problem.method
        self.fixed = dict(problem.fixed)
        self.bounds = dict(problem.bounded)
        self.covariates = self.model.covariates
        self.k = len(problem.free)

    @cached_property
    def sse(self) -> float:
        """The sum of squared differences from the running total; with a delay, from both.

        Examples
        --------
        >>> round(srgm.fit(srgm.dataset("tandem"), "goel_okumoto").sse, 1)
        155.2
        """
        return criteria(self, self.data, "SSE")["SSE"]

    @cached_property
    def loglik(self) -> float:
        """The log-likelihood at this estimate; NaN if there is none, and `notes` say why.

        Examples
        --------
        >>> round(srgm.fit(srgm.dataset("tandem"), "goel_okumoto", "ml").loglik, 1)
        -40.8
        """
        return log_likelihood(self, self.data)[0]

    @cached_property
    def criteria(self) -> Criteria:
        """What `srgm.criteria` gives for this curve on its data.

        Examples
        --------
        >>> round(srgm.fit(srgm.dataset("tandem"), "goel_okumoto").criteria["MSE"], 2)
        8.62
        """
        return criteria(self, self.data)

    @cached_property
    def notes(self) -> list[Note]:
        """Plain sentences on what limits this fit. Each has a `kind`, for programs.

        Examples
        --------
        >>> [note.kind for note in srgm.fit(srgm.dataset("tandem"), "inflection_s").notes]
        ['boundary']
        """
        return [*curve_notes(self._optimum), *self._determination.notes()]

    @property
    def undetermined(self) -> tuple[str, ...]:
        """The parameters not to quote: other values fit as well, or a limit or bound sets them.

        `summary` gives the reason for each. A fixed parameter is not among them.

        Examples
        --------
        >>> srgm.fit(srgm.dataset("tandem"), "song_weibull").undetermined
        ('a', 'beta')
        """
        return tuple(self._determination.reasons)

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the free parameters' estimates; NaN for those that are undetermined.

        It allows for the correlation of running totals, and for counts that scatter more than
        those of a Poisson process.

        Examples
        --------
        >>> fit = srgm.fit(srgm.dataset("command_control"), "goel_okumoto")
        >>> round(float(fit.covariance.loc["a", "a"]) ** 0.5)
        17
        """
        found = self._determination
        names = self.model.parameters
        # With a change point, derivatives would describe only the highest of many peaks.
        unknown = names if self._problem.coordinates.breaks else [*found.reasons, *found.suspects]
        widths = np.sqrt(
            [np.nan if n in unknown else self._scatter[n].beyond_chance for n in names]
        )
        table = pd.DataFrame(covariance(self._optimum) * np.outer(widths, widths), names, names)
        return table.drop(index=self.fixed, columns=self.fixed)

    @quietly
    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """A row per parameter: `estimate`, `std_error`, `lower`, `upper` and `note`.

        Where every parameter is closely determined, the limits follow from the errors. Otherwise
        they are those of the profile likelihood, and 0 or infinite where the data set none. A
        parameter that has no limits has the reason in its `note`.

        Parameters
        ----------
        level
            The chance that an interval holds the true value, if the model is right.

        Examples
        --------
        >>> table = srgm.fit(srgm.dataset("command_control"), "inflection_s").summary(0.9)
        >>> table.loc["beta", "note"]
        'Not determined: the best curve has beta → 0.'
        """
        level = chance(level, "level")
        errors = dict(zip(self._problem.free, np.diag(self.covariance) ** 0.5, strict=True))
        closely = all(
            error < (np.inf if name in self.model.signed else _CLOSELY * self.parameters[name])
            for name, error in errors.items()
        )
        reasons = self._determination.reasons
        rows = []
        for name, estimate in self.parameters.items():
            error = errors.get(name, np.nan)
            kind = "fixed" if name in self.fixed else ""
            if closely or kind or name in reasons:  # the last two have no error, and so no limits
                reach = np.r_[-error, error] * self._scatter[name].quantile(level)
                signed = name in self.model.signed
                limits = estimate + reach if signed else estimate * np.exp(reach / estimate)
            else:
                limits, kind = self._profile_limits(name, level)
            note = reasons.get(name, Note(_NOTES[kind], kind))
            rows.append([estimate, error, *np.clip(limits, *self._problem.limits(name)), note])
        columns = ["estimate", "std_error", "lower", "upper", "note"]
        table = pd.DataFrame(rows, self.parameters, columns).rename_axis("parameter")
        table.attrs.update(level=level, dispersion=self._scatter[""].beyond_chance)
        return table

    @quietly
    def intervals(
        self, level: float = 0.95, quantities: Iterable[str] | str = QUANTITIES
    ) -> pd.DataFrame:
        """Profile-likelihood intervals for the total and remaining faults and today's intensity.

        They are conditional on the model, widened for overdispersion, and taken around the
        maximum-likelihood estimate whatever the method of this fit. `upper` is infinite where the
        data set no bound; a row is missing, with a `note`, where the model has no total.

        Parameters
        ----------
        level
            The chance that an interval holds the true value, if the model is right.
        quantities
            The rows that are wanted, of "total", "remaining" and "intensity".

        Examples
        --------
        >>> table = srgm.fit(srgm.dataset("tandem"), "goel_okumoto").intervals(0.9)
        >>> [round(limit) for limit in table.loc["total", ["lower", "upper"]]]
        [99, 158]
        """
        names = several(quantities)
        for name in names or [None]:
            choose(name, QUANTITIES, "quantity")
        scatter = self._scatter[""]
        cutoff = scatter.cutoff(chance(level, "level"), self._problem.coordinates.breaks)
        rows = [self._profiles.interval(name, cutoff) for name in names]
        table = pd.DataFrame(rows, names, ["estimate", "lower", "upper", "note"])
        table.attrs.update(level=level, dispersion=scatter.ratio, cutoff=cutoff)
        return table

    @quietly
    def profile(self, quantity: str, values: ArrayLike) -> pd.Series:
        """Twice the drop in log-likelihood when one thing is held and all else is fitted again.

        The drop is from the maximum, whatever the method of this fit. It is infinite at a value
        that no usable curve has.

        Parameters
        ----------
        quantity
            A free parameter's name, or "total", "remaining" or "intensity" as in `intervals`.
        values
            The values at which to hold it.

        Examples
        --------
        >>> fit = srgm.fit(srgm.dataset("command_control"), "goel_okumoto", "ml")
        >>> fit.profile("b", [0.1, 0.125, 0.15]).round(1).tolist()
        [3.0, 0.0, 2.8]
        """
        choose(quantity, QUANTITIES + self._problem.free, "quantity or free parameter")
        held = pd.Index(np.ravel(values), float, name=quantity)
        return pd.Series(self._profiles.deviances(quantity, held.values), held, name="deviance")

    def bootstrap(self, replicates: int = 1000, seed: int = 0) -> pd.DataFrame:
        """Draw data sets from this curve and fit each: a row per replicate, a column per parameter.

        If the data scatter clearly more than a Poisson process, so do the replicates, and
        `attrs["dispersion"]` says by how much. A replicate with too few failures has a row of NaN.
        A value far out stands for a limit, so prefer quantiles to means.

        Parameters
        ----------
        replicates
            How many data sets to draw.
        seed
            The same seed gives the same table.

        Examples
        --------
        >>> fit = srgm.fit(srgm.dataset("tandem"), "goel_okumoto", "ml")
        >>> low, high = fit.bootstrap(200)["a"].quantile([0.05, 0.95])
        >>> bool(90 < low < fit.parameters["a"] < high < 170)
        True
        """
        drawn = self._replicates(replicates, seed)
        table = pd.DataFrame(refit(drawn), columns=[*self.parameters]).rename_axis("replicate")
        table.attrs.update(dispersion=drawn.ratio)
        return table

    def adequacy(self, seed: int = 0, replicates: int = 399) -> Adequacy:
        """Could this model have made these data? A ranking cannot show that every model is wrong.

        The misfit of the model's maximum-likelihood curve, whatever the method of this fit, is set
        against that of data sets which are drawn from that curve and fitted again. The result has
        a `p_value` and a `sentence`.

        Parameters
        ----------
        seed
            The same seed gives the same result.
        replicates
            How many data sets to draw. The p-value is at least 1/(replicates + 1).

        Examples
        --------
        >>> data = srgm.dataset("wireless_release1")
        >>> srgm.fit(data, "goel_okumoto").adequacy().p_value < 0.05
        True
        """
        replicates = whole(replicates, "replicates", 19)  # or no p-value could reach 0.05
        return adequacy(self._optimum, whole(seed, "the seed"), replicates)

    def on(self, data: Failures) -> Curve:
        """The same curve under the covariates of other data, such as later or planned ones.

        A fit without covariates is returned as it is.

        Parameters
        ----------
        data
            Data from time 0 that have this fit's covariates. Their failures are not used.

        Examples
        --------
        >>> hours = [40, 80, 10, 60, 20, 80, 30, 60]
        >>> found = [11, 24, 3, 10, 3, 10, 2, 3]
        >>> data = srgm.Failures.from_counts(range(1, 9), found, effort=hours)
        >>> early = srgm.fit(data.until(6), "goel_okumoto", "ml", covariates=["effort"])
        >>> round(early.on(data).mean(8))
        67
        """
        if failure_data(data) is self.data or not self.covariates:
            return self
        curve = Curve(self.model.twin(**clock(data, self.covariates)), self.parameters)
        curve.k = self.k
        return curve

    def refit(self, data: Failures) -> "Fit":
        """The same model, fitted in the same way to other data.

        Parameters
        ----------
        data
            The failures, with this fit's covariates if it has any.

        Examples
        --------
        >>> data = srgm.dataset("command_control")
        >>> round(srgm.fit(data, "goel_okumoto", "ml").refit(data.until(16)).total)
        138
        """
        return self._fitter(data, fixed=self.fixed, bounds=self.bounds)

    def _profile_limits(self, name: str, level: float) -> tuple[ArrayLike, str]:
        """A parameter's limits from its profile, and the kind of note that they need."""
        cutoff = self._scatter[name].cutoff(level, self._problem.coordinates.breaks)
        missing = np.nan, np.nan
        try:
            lower, upper = limits = self._profiles.limits(name, cutoff)
        except DataError:
            return missing, "no likelihood"
        if not lower <= self.parameters[name] <= upper:
            return missing, "noise" if np.isnan(lower + upper) else "disagrees"
        if all(unlimited := limits == self._problem.limits(name)):
            return missing, "unlimited"
        return limits, "open" if any(unlimited) else ""

    def _replicates(self, count: int, seed: int) -> Replicates:
        # The scatter of the finds, and that of any fixes, whose rate is the last parameter.
        ratios = [self._scatter[name].beyond_chance for name in ("", [*self.parameters][-1])]
        count = whole(count, "replicates", 1)
        return Replicates(self._optimum, count, whole(seed, "the seed"), *ratios)

    def _drawn(self) -> tuple[object, ...]:
        return self.data, [self]

    @cached_property
    def _profiles(self) -> Profiles:
        return Profiles(self._optimum.by_likelihood, self._determination)

    @cached_property
    def _determination(self) -> Determination:
        return Determination(self._optimum)

    @cached_property
    def _scatter(self) -> dict[str, Dispersion]:
        """For each parameter. It is taken about the likelihood's curve, which fits counts best."""
        try:
            curve = self._optimum.by_likelihood.curve
        except DataError:
            curve = self
        return dispersion(curve, self.data, self.k)
