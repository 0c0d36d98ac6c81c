"""The analyses that go beyond the paper, as methods of `Warehouse`."""

from collections.abc import Sequence

from capaxis._analyses import (
    alphas,
    atlas,
    compare,
    diff,
    horizon,
    locate,
    robustness,
    rolling,
    zoo,
)
from capaxis._analyses.alphas.present import AlphasResult
from capaxis._analyses.atlas.present import AtlasResult
from capaxis._analyses.compare.present import CompareResult
from capaxis._analyses.diff.present import DiffResult
from capaxis._analyses.horizon.present import HorizonResult
from capaxis._analyses.locate.present import LocateResult
from capaxis._analyses.robustness.present import RobustnessResult
from capaxis._analyses.rolling.present import RollingResult
from capaxis._analyses.study.options import DEFAULT_AXIS, FactorsLike, Names, SignalsLike, as_names
from capaxis._analyses.study.period import DateLike
from capaxis._analyses.zoo.present import ZooResult
from capaxis._api.account import AnyPath
from capaxis._api.analysing import Analysing


class FurtherAnalyses(Analysing):
    """`Warehouse.diagnose` explains the arguments that they share."""

    def atlas(
        self,
        *,
        models: Names | None = None,
        factors: FactorsLike | None = None,
        units: str | None = None,
        signals: SignalsLike | None = None,
        signal_lag: int = 0,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: Names | None = None,
        bridge: str = "stocks",
        region: str = "us",
        start: DateLike | None = None,
        end: DateLike | None = None,
        split: DateLike | None = None,
        against: str | None = None,
        keep_suspect: bool = False,
        hac_lags: int | None = None,
        draws: int = 50_000,
        seed: int = 0,
    ) -> AtlasResult:
        """Test every model along every loaded axis, allowing for the number of tests.

        Parameters that are not described here are those of `diagnose`.

        Parameters
        ----------
        axis : str or list of str, optional
            The axes to test. By default, all that are loaded.
        against : str, optional
            A model to test each of the others against, over all the axes together.

        Returns
        -------
        Result
            ``table`` has `diagnose`'s record for each axis and model, with ``p_family`` and
            ``is_overshoot``. ``models`` has a record for each model, and ``curves`` the curves.

        Notes
        -----
        All axes share one sample. An axis is made of stocks where it can be, and of sorted
        portfolios otherwise. ``is_rejected`` rests on ``p_family``, the sign-flip p-value adjusted
        so that the chance of any false rejection in the whole atlas is 5%. A model overshoots where
        it is rejected and its curve's signed area has the opposite sign to the CAPM's.

        References
        ----------
        Shin, U. "A Cap-Axis Integral Diagnostic of Factor Models", arXiv 2607.01765, section 3.

        Westfall, P. and S. Young (1993). Resampling-Based Multiple Testing. Wiley.

        Examples
        --------
        >>> result = wh.atlas(frequency="monthly")
        >>> tests = result.table[["axis", "model", "sa_bp", "p_family"]]
        """
        axes, axis = as_names("axis", axis), None
        return self._run(atlas.run, locals(), axes=axes, against=against)

    def zoo(
        self,
        *,
        models: Names | None = None,
        factors: FactorsLike | None = None,
        units: str | None = None,
        signals: SignalsLike | None = None,
        signal_lag: int = 0,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: Names | None = None,
        bridge: str = "stocks",
        region: str = "us",
        start: DateLike | None = None,
        end: DateLike | None = None,
        split: DateLike | None = None,
        against: str | None = None,
        keep_suspect: bool = False,
        hac_lags: int | None = None,
        draws: int = 50_000,
        seed: int = 0,
    ) -> ZooResult:
        """Rank the models by how many of the loaded axes they price, such as 200 anomalies.

        Its parameters are those of `atlas`, but returns are monthly by default.

        Returns
        -------
        Result
            ``table`` has a record for each axis and model, with ``p_ise_flip``, ``p_fdr`` and
            ``is_rejected``. ``models`` has each model's counts and ``p_joint``, and ``curves`` the
            alpha curves.

        Notes
        -----
        Each axis keeps its own dates. A model is rejected along an axis at a false discovery rate
        of 5%. A lower count is not a test that a model is better: ``against`` gives one.

        References
        ----------
        Benjamini, Y. and Y. Hochberg (1995). "Controlling the False Discovery Rate", Journal of the
        Royal Statistical Society B 57.

        Examples
        --------
        >>> counts = wh.zoo(against="FF5").models[["model", "n_rejected", "better"]]
        """
        axes, axis = as_names("axis", axis), None
        return self._run(zoo.run, locals(), axes=axes, against=against)

    def robustness(
        self,
        *,
        models: Names | None = None,
        factors: FactorsLike | None = None,
        units: str | None = None,
        signals: SignalsLike | None = None,
        signal_lag: int = 0,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: str = DEFAULT_AXIS,
        bridge: str = "stocks",
        region: str = "us",
        start: DateLike | None = None,
        end: DateLike | None = None,
        keep_suspect: bool = False,
        draws: int = 50_000,
        seed: int = 0,
    ) -> RobustnessResult:
        """Show one model's result under every reasonable choice of method.

        Parameters that are not described here are those of `diagnose`.

        Parameters
        ----------
        models : str, optional
            One model. By default FF5, or the nearest to it that is loaded.

        Returns
        -------
        Result
            ``table`` has a record for each specification. ``choices`` has the share rejected under
            each option.

        Notes
        -----
        The choices are the formation schedule, the frequency, the aggregation of days into months,
        the lags, the test, and the whole sample or either half. Naming a schedule, frequency or
        aggregation holds it fixed. The result is descriptive, because the specifications share
        their data.

        References
        ----------
        Simonsohn, U., J. Simmons and L. Nelson (2020). "Specification Curve Analysis", Nature Human
        Behaviour 4.

        Examples
        --------
        >>> shares = wh.robustness(models="FF3", frequency="monthly").choices
        """
        return self._run(robustness.run, locals())

    def compare(
        self,
        a: str,
        b: str,
        *,
        factors: FactorsLike | None = None,
        units: str | None = None,
        signals: SignalsLike | None = None,
        signal_lag: int = 0,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: Names = DEFAULT_AXIS,
        bridge: str = "stocks",
        region: str = "us",
        start: DateLike | None = None,
        end: DateLike | None = None,
        split: DateLike | None = None,
        keep_suspect: bool = False,
        hac_lags: int | None = None,
        draws: int = 50_000,
        seed: int = 0,
        test: str | None = None,
    ) -> CompareResult:
        """Test whether one model's curve is nearer zero than another's.

        Parameters that are not described here are those of `diagnose`.

        Parameters
        ----------
        a : str
            A model, written as in `diagnose`.
        b : str
            Another. Every difference is its value less ``a``'s.
        axis : str or list of str
            With several, or "all", the first record tests the mean difference over them, and each
            axis's own follows. Each keeps its own dates.

        Returns
        -------
        Result
            ``table`` is one record, with the difference in squared error, its interval, and both
            Sharpe ratios. ``spanning`` regresses each factor that one model lacks on that model,
            and ``decomposition`` and ``terms`` split the change in the curve by factor.

        Notes
        -----
        Rejecting one model and not the other does not show that they differ. A higher Sharpe ratio
        and a flatter curve are different things, and both are tested. ``test`` cannot be
        "sign-flip" here.

        References
        ----------
        Shin, U. "A Cap-Axis Integral Diagnostic of Factor Models", arXiv 2607.01765, section 6.

        Barillas, F., R. Kan, C. Robotti and J. Shanken (2020). "Model Comparison with Sharpe
        Ratios", Journal of Financial and Quantitative Analysis 55.

        Examples
        --------
        >>> record = wh.compare("FF3", "FF5", frequency="monthly").table.iloc[0]
        """
        axes, axis = () if axis is DEFAULT_AXIS else as_names("axis", axis), DEFAULT_AXIS
        return self._run(compare.run, locals() | {"models": [a, b]}, axes=axes)

    def alphas(
        self,
        *,
        models: Names | None = None,
        factors: FactorsLike | None = None,
        units: str | None = None,
        signals: SignalsLike | None = None,
        signal_lag: int = 0,
        frequency: str | None = None,
        schedule: str | None = None,
        axis: str = DEFAULT_AXIS,
        bridge: str = "stocks",
        region: str = "us",
        start: DateLike | None = None,
        end: DateLike | None = None,
        keep_suspect: bool = False,
        hac_lags: int | None = None,
    ) -> AlphasResult:
        """Regress each portfolio of an axis on each model, and describe the models' factors.

        Parameters that are not described here are those of `diagnose`.

        Returns
        -------
        Result
            ``table`` has a record for each model and ``portfolio``, from the highest, and then for
            high less low: ``cap_share``, ``mean_excess_bp``, ``alpha_bp``, ``t``, ``r2`` and a
            ``beta_`` for each factor. ``factors``, ``correlations`` and ``tangency`` describe the
            factors on the same dates.

        Notes
        -----
        The portfolios are a sort's own, or a stock axis's tenths of market cap. Each alpha is
        tested alone, with no allowance for their number.

        References
        ----------
        Fama, E. and K. French (1993). "Common Risk Factors in the Returns on Stocks and Bonds",
        Journal of Financial Economics 33.

        Examples
        --------
        >>> alphas = wh.alphas(models="FF3", frequency="monthly").table[["portfolio", "alpha_bp"]]
        """
        return self._run(alphas.run, locals())

    def locate(
        self,
        *,
        edges: Sequence[float] | None = None,
        models: Names | None = None,
        factors: FactorsLike | None = None,
        units: str | None = None,
        signals: SignalsLike | None = None,
        signal_lag: int = 0,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: str = DEFAULT_AXIS,
        bridge: str = "stocks",
        region: str = "us",
        start: DateLike | None = None,
        end: DateLike | None = None,
        keep_suspect: bool = False,
        hac_lags: int | None = None,
    ) -> LocateResult:
        """Find where along the axis a pricing error arises, and which stocks contribute most.

        Parameters that are not described here are those of `diagnose`.

        Parameters
        ----------
        edges : list of float, optional
            The shares of market cap at which bins end, by default every tenth. Choose them before
            you look at the curve.

        Returns
        -------
        Result
            ``table`` has the curve's change over each bin, for each model. ``contributors`` has the
            stocks with the largest part in it.

        Notes
        -----
        The curve is cumulative, so error arises where it is steep and not where it is high. Holm's
        method adjusts the p-values for the number of bins.

        References
        ----------
        Holm, S. (1979). "A Simple Sequentially Rejective Multiple Test Procedure", Scandinavian
        Journal of Statistics 6.

        Examples
        --------
        >>> bins = wh.locate(models="FF3", edges=[0.25, 0.5, 0.9]).table
        """
        return self._run(locate.run, locals(), edges=edges)

    def horizon(
        self,
        *,
        models: Names | None = None,
        factors: FactorsLike | None = None,
        units: str | None = None,
        signals: SignalsLike | None = None,
        signal_lag: int = 0,
        schedule: str | None = None,
        axis: str = DEFAULT_AXIS,
        bridge: str = "stocks",
        region: str = "us",
        start: DateLike | None = None,
        end: DateLike | None = None,
        keep_suspect: bool = False,
        draws: int = 50_000,
        seed: int = 0,
        test: str | None = None,
    ) -> HorizonResult:
        """Explain why daily and monthly results differ, in steps that add up exactly.

        Parameters that are not described here are those of `diagnose`.

        Returns
        -------
        Result
            ``table`` has `diagnose`'s record for each model and step, and ``curves`` has each
            step's curve.

        Notes
        -----
        The steps sum days into months, put the provider's monthly factors in place of the summed
        ones, and compound the bridge. How the difference is split depends on that order.

        References
        ----------
        Shin, U. "A Cap-Axis Integral Diagnostic of Factor Models", arXiv 2607.01765, section 5.

        Examples
        --------
        >>> steps = wh.horizon(models="FF3").table[["step", "sa_bp", "change_sa_bp"]]
        """
        return self._run(horizon.run, locals())

    def rolling(
        self,
        *,
        window: int | None = None,
        periods: Names | None = None,
        models: Names | None = None,
        factors: FactorsLike | None = None,
        units: str | None = None,
        signals: SignalsLike | None = None,
        signal_lag: int = 0,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: str = DEFAULT_AXIS,
        bridge: str = "stocks",
        region: str = "us",
        start: DateLike | None = None,
        end: DateLike | None = None,
        keep_suspect: bool = False,
        hac_lags: int | None = None,
        draws: int = 50_000,
        seed: int = 0,
        test: str | None = None,
    ) -> RollingResult:
        """Follow the curve through time, and test subperiods that you name.

        Parameters that are not described here are those of `diagnose`.

        Parameters
        ----------
        window : int, optional
            Months in each window. By default 120, or half the sample if that is less.
        periods : str or list of str, optional
            Subperiods, written as "1967:1995". Choose them before you look at the data.

        Returns
        -------
        Result
            ``table`` has a record for each model and subperiod, and then for each model and window.
            ``curves`` has each window's curve.

        Notes
        -----
        The windows overlap and are not tested. The subperiods are, with Holm's adjustment for their
        number.

        References
        ----------
        Shin, U. "A Cap-Axis Integral Diagnostic of Factor Models", arXiv 2607.01765, section 3.

        Examples
        --------
        >>> result = wh.rolling(models="FF3", window=36, periods=["2001:2003", "2004:2006"])
        """
        return self._run(rolling.run, locals(), window=window, periods=as_names("period", periods))

    def diff(
        self,
        *,
        against: AnyPath | None = None,
        models: Names | None = None,
        factors: FactorsLike | None = None,
        units: str | None = None,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: str | None = None,
        axis: str = DEFAULT_AXIS,
        bridge: str = "stocks",
        region: str = "us",
        start: DateLike | None = None,
        end: DateLike | None = None,
        keep_suspect: bool = False,
        hac_lags: int | None = None,
        draws: int = 50_000,
        seed: int = 0,
        test: str | None = None,
    ) -> DiffResult:
        """Show what the last build changed, in the data and in each model's result.

        Parameters that are not described here are those of `diagnose`.

        Parameters
        ----------
        against : path, optional
            A snapshot to compare with, in place of the previous build.
        axis : str, optional
            By default, models are compared along size and along every axis whose inputs changed.

        Returns
        -------
        Result
            ``table`` has each model's result before and after. ``changes`` counts what was added,
            removed or restated, and ``stocks`` and ``membership`` list it. ``news`` has the stocks
            that ended, entered or left on the new dates, and ``new_findings`` the new odd values.

        Notes
        -----
        Each build that changes anything keeps the one before it. Models are compared on the dates
        that both builds have, which isolates revisions, and on all of each build's dates.

        References
        ----------
        Shin, U. "A Cap-Axis Integral Diagnostic of Factor Models", arXiv 2607.01765, section 4.

        Examples
        --------
        >>> changes = wh.diff(models="FF3").changes
        """
        return self._run(diff.run, locals(), against=against)
