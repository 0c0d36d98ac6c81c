"""The paper's analyses, as methods of `Warehouse`."""

from capaxis._analyses import calibrate, deciles, diagnose, lead_lag, market, scan
from capaxis._analyses.calibrate.present import CalibrateResult
from capaxis._analyses.deciles.present import DecilesResult
from capaxis._analyses.diagnose.present import DiagnoseResult
from capaxis._analyses.lead_lag.present import LeadLagResult
from capaxis._analyses.market.present import MarketResult
from capaxis._analyses.scan.present import ScanResult
from capaxis._analyses.study.options import DEFAULT_AXIS, FactorsLike, Names, SignalsLike, as_names
from capaxis._analyses.study.period import DateLike
from capaxis._api.analysing import Analysing


class PaperAnalyses(Analysing):
    """`diagnose` explains the arguments that the analyses share."""

    def diagnose(
        self,
        *,
        models: Names | None = None,
        factors: FactorsLike | None = None,
        units: str | None = None,
        signals: SignalsLike | None = None,
        signal_lag: int = 0,
        frequency: str | None = None,
        aggregation: str | None = None,
        schedule: Names | None = None,
        axis: str = DEFAULT_AXIS,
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
    ) -> DiagnoseResult:
        """Test whether each model leaves pricing errors along an axis: the paper's main table.

        Parameters
        ----------
        models : str or list of str, optional
            "CAPM", "FF3", "Carhart", "FF5", "FF6", "q5", or your own, such as
            "mine=FF5+lab.quality" or "FF5-ff5.hml". By default, each of the six whose factors are
            loaded; with none, the models "market", "size" and "momentum" made from the stock data.
            The models of one call share one sample.
        factors : path or DataFrame, optional
            Factors for this call alone, which models name as ``file.COLUMN``. Nothing is stored.
        units : {"percent", "fraction"}, optional
            What ``factors`` are in.
        signals : path, DataFrame or "panel", optional
            Stocks' characteristics for this call alone: a stock, a date, and a column for each
            signal. Nothing is stored. ``axis`` picks one, and a model can name its long-short
            factor as ``signal.COLUMN``. "panel" gives eight that are made from the stock data.
        signal_lag : int
            By how many months to delay them, if they are dated by a fiscal period.
        frequency : {"daily", "monthly"}, optional
            By default daily, unless an input has no daily form.
        aggregation : {"sum", "compound"}, optional
            How days make a month. The default compounds them. The paper sums them, which shows an
            alpha even under a true model.
        schedule : str or list of str, optional
            When the stocks are put in order again: "annual_jul" (the default), "annual_jan",
            "quarterly", "monthly" (a signal's default) or "daily". Only this method takes a list,
            to set them side by side.
        axis : str
            What the market is ordered by: market cap, a signal, a characteristic that you loaded,
            or a sort of portfolios, such as "value". With one signal, the default is that signal.
        bridge : {"stocks", "deciles", "public-deciles"}
            What the bridge is made of. The last is ready-made portfolios, French's or your own. It
            stands in where no stocks have the axis.
        region : str
            Whose portfolios and built-in factors to use: "us", "developed", "developed_ex_us",
            "europe", "japan", "asia_pacific_ex_japan", "north_america" or "emerging".
        start, end : int, str or date, optional
            The first and last year, month or day, such as 1967 or "2024-06".
        split : int, str or date, optional
            Test out of sample: estimate the betas before this year, month or day, and measure the
            error from it on. The verdict is then the sign-flip test's.
        keep_suspect : bool
            Whether to keep the periods that hold a false return, such as an unadjusted split.
        hac_lags : int, optional
            Newey-West lags. By default 21 for daily returns and 6 for monthly.
        draws, seed : int
            How many curves are simulated for the p-values, and their random seed.
        test : {"paper", "small-sample", "sign-flip"}, optional
            Which test gives the verdict. By default the paper's on 240 months or more, and
            otherwise the small-sample one.

        Returns
        -------
        Result
            ``table`` has a record for each model and schedule, and ``curves`` has each alpha curve
            with its confidence band.

        Notes
        -----
        Order the market along the axis. The bridge at p holds the stocks that make up the first
        share p of market cap, and sells as much of the whole market. Its alpha, for p from 0 to 1,
        is the alpha curve, which is zero everywhere under a true model. The verdict tests the
        curve's integrated squared error (ISE) at 5%.

        References
        ----------
        Shin, U. "A Cap-Axis Integral Diagnostic of Factor Models", arXiv 2607.01765, sections 3 to
        5.

        Gibbons, M., S. Ross and J. Shanken (1989). "A Test of the Efficiency of a Given Portfolio",
        Econometrica 57.

        Examples
        --------
        >>> result = wh.diagnose(models=["FF3", "FF5-ff5.hml"], frequency="monthly")
        >>> verdicts = result.table[["model", "sa_bp", "p_verdict", "is_rejected"]]
        """
        schedules, schedule = as_names("schedule", schedule), None
        return self._run(diagnose.run, locals(), schedules=schedules)

    def market(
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
        hac_lags: int | None = None,
    ) -> MarketResult:
        """Check that each model prices the whole market, and see what the universe keeps.

        Parameters that are not described here are those of `diagnose`.

        Returns
        -------
        Result
            ``table`` has a record for each market, frequency and model. ``comparison`` sets the
            market beside the providers', and ``audits`` checks the bridge's identities.

        Notes
        -----
        The alpha curve shows errors within the market, so it says nothing of an error in the market
        as a whole. This check, the market gate, is passed at p >= 0.05 and a daily R-squared >=
        0.999. Both frequencies are checked unless one is named. ``hac_lags`` applies to the named
        one, or else to the daily one.

        References
        ----------
        Shin, U. "A Cap-Axis Integral Diagnostic of Factor Models", arXiv 2607.01765, sections 4.1
        and 4.2.

        Examples
        --------
        >>> gate = wh.market(models="CAPM").table[["market", "frequency", "passes_gate"]]
        """
        return self._run(market.run, locals())

    def calibrate(
        self,
        *,
        resamples: int = 4_999,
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
    ) -> CalibrateResult:
        """Measure how often the test rejects a true model, and how often it finds an error.

        Parameters that are not described here are those of `diagnose`.

        Parameters
        ----------
        resamples : int
            How many samples to draw.

        Returns
        -------
        Result
            ``table`` has the rejection rate for each model, measure of the curve, critical value
            and strength of error. ``averages`` is the paper's table.

        Notes
        -----
        The residuals are resampled in six-month blocks, and a multiple of the estimated curve is
        added. With none added the rejection rate is the test's size, and otherwise its power.
        Returns are monthly by default.

        References
        ----------
        Shin, U. "A Cap-Axis Integral Diagnostic of Factor Models", arXiv 2607.01765, sections 4.8
        and 7.1.

        Examples
        --------
        >>> rates = wh.calibrate(models="FF3", resamples=199, draws=1000).averages
        """
        return self._run(calibrate.run, locals(), resamples=resamples)

    def lead_lag(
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
    ) -> LeadLagResult:
        """Check whether a daily alpha is only stocks reacting late to the factors.

        Parameters that are not described here are those of `diagnose`.

        Returns
        -------
        Result
            ``table`` has a record for each model and number k of leads and lags. ``curves`` and
            ``betas`` have the corrected alphas and loadings.

        Notes
        -----
        Each factor enters with k leads and k lags, for k from 1 to 21 trading days. An alpha that
        comes from stale prices shrinks as k grows.

        References
        ----------
        Shin, U. "A Cap-Axis Integral Diagnostic of Factor Models", arXiv 2607.01765, sections 4.9
        and 7.3.

        Dimson, E. (1979). "Risk Measurement When Shares Are Subject to Infrequent Trading", Journal
        of Financial Economics 7.

        Examples
        --------
        >>> alphas = wh.lead_lag(models="CAPM").table[["k", "naive_bp", "rank_alpha_bp"]]
        """
        return self._run(lead_lag.run, locals())

    def scan(
        self,
        *,
        providers: Names | None = None,
        themes: bool = False,
        base: str | None = None,
        market: str | None = None,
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
    ) -> ScanResult:
        """Add many candidate factors, one at a time, and see what each does to the curve.

        Parameters that are not described here are those of `diagnose`.

        Parameters
        ----------
        providers : str or list of str, optional
            Whose factors are the candidates, beside those of ``factors``. By default French's, q5's
            and Global Factor Data's; or, with a market factor of your own, all of your own.
        themes : bool
            Whether to add Global Factor Data's themes.
        base : str, optional
            The model to add each candidate to. By default, the market alone.
        market : str, optional
            The market factor, such as "panel.mkt_rf". By default French's, unless the models have
            another.

        Returns
        -------
        Result
            ``table`` has each candidate's pricing errors, gain in Sharpe ratio and loading on size;
            with ``base``, also its test. ``left_out`` says why any candidate could not be scanned,
            ``correlations`` relates the errors to the gains, and ``assembled`` shows the models
            whole.

        Notes
        -----
        Without ``base`` this is the paper's scan, which describes and does not test. With it, each
        candidate's change to the curve is tested by sign flips, and ``p_family`` allows for the
        number of candidates. ``models`` fix the sample. Frequency and schedule default to monthly.

        References
        ----------
        Shin, U. "A Cap-Axis Integral Diagnostic of Factor Models", arXiv 2607.01765, sections 4.10
        and 6.

        Westfall, P. and S. Young (1993). Resampling-Based Multiple Testing. Wiley.

        Examples
        --------
        >>> result = wh.scan(base="FF3", providers="q5")
        >>> tests = result.table[["factor", "delta_ise_bp2", "p_family"]]
        """
        names = as_names("provider", providers)
        return self._run(
            scan.run,
            locals(),
            providers=names,
            with_themes=themes,
            base=base,
            market=market,
        )

    def deciles(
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
        bridge: str = "deciles",
        region: str = "us",
        start: DateLike | None = None,
        end: DateLike | None = None,
        keep_suspect: bool = False,
        hac_lags: int | None = None,
        draws: int = 50_000,
        seed: int = 0,
        test: str | None = None,
    ) -> DecilesResult:
        """Show how concentrated deciles are, and what a test on them cannot see.

        Parameters that are not described here are those of `diagnose`.

        Returns
        -------
        Result
            ``table`` has each decile's share of market cap. ``tests`` and ``curves`` are
            `diagnose`'s, on the deciles and on the stocks in them.

        Notes
        -----
        The largest size decile holds most of the market, and a test on deciles sees no error inside
        it.

        References
        ----------
        Shin, U. "A Cap-Axis Integral Diagnostic of Factor Models", arXiv 2607.01765, section 8.

        Examples
        --------
        >>> shares = wh.deciles(models="FF3").table[["decile", "mean_cap_share"]]
        """
        return self._run(deciles.run, locals())
