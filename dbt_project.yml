name: capaxis
version: "2.0.0"
profile: capaxis
require-dbt-version: [">=1.12.0", "<1.13.0"]

model-paths: [models]
macro-paths: [macros]
analysis-paths: [analysis]
test-paths: [tests/dbt]

flags:
  send_anonymous_usage_stats: false
  require_generic_test_arguments_property: true

# Defaults. `capaxis settings` stores other values with a warehouse, and --vars changes them for one
# build. Models read them with `setting('name')`.
# Sections are those of Shin, "A Cap-Axis Integral Diagnostic of Factor Models".
vars:
  # 4.1: a stock enters inside the top 99.5% of market cap, and leaves beyond 99.9%.
  cap_entry: 0.995
  cap_exit: 0.999
  # 4.1: it enters from the 5th percentile of dollar volume, and leaves under the 2.5th.
  liquidity_entry: 0.05
  liquidity_exit: 0.025
  # 4.1: trading days in the mean dollar volume, and in a NASDAQ stock's deferral.
  adv_days: 63
  # 4.4: p = 0, 0.005, ..., 1.
  grid_points: 201
  # 4.3 and 4.9: the baseline, and the four alternatives.
  schedules: [annual_jul, annual_jan, quarterly, monthly, daily]
  # 4.3 counts observable delisting returns only. True gives -30% to a missing one that is
  # related to performance.
  impute_delistings: false
  # Whether to build on CRSP data in which most stocks that end have no delisting.
  allow_missing_delistings: false
  # The currency of market caps, for labels. Null means USD for CRSP, and otherwise unknown.
  currency: null
  # Trading days in a year, which turn daily returns into yearly ones. Null means the
  # calendar's own number.
  days_per_year: null
  # The exchanges whose stocks set the size deciles' breakpoints, or all. Null means NYSE, or all
  # where there is no NYSE.
  breakpoint_exchanges: null
  # Whether to make factors from the stocks themselves. Null means yes for a mapped panel, and no
  # for CRSP.
  panel_factors: null
  # Their risk-free rate: a provider that has an `rf`, or a constant rate a year. Null means French's
  # for CRSP, and otherwise the user's own if there is just one.
  risk_free: null

  # The rest are not settings.

  # Every schedule, for both SQL and Python: the months at whose start it forms its portfolios,
  # and its name in results. `daily` forms every day, so it has no months.
  schedule_definitions:
    annual_jul: {months: [7], words: annual July formation}
    annual_jan: {months: [1], words: annual January formation}
    quarterly: {months: [1, 4, 7, 10], words: quarterly formation}
    monthly: {months: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], words: monthly formation}
    daily: {words: daily formation}
  # For tests: the most years in one batch of any table. It changes no result.
  years_per_batch: null

on-run-start: "{{ capaxis.begin_build() }}"
on-run-end: "{{ capaxis.end_build(results) }}"

models:
  capaxis:
    +materialized: by_year
    +post-hook: "{{ capaxis.record_view_lineage() }}"
    staging:
      +schema: staging
      +materialized: view
    intermediate:
      +schema: intermediate
    audit:
      +schema: audit
    marts:
      +contract: {enforced: true}
      +persist_docs: {relation: true, columns: true}
