name: capaxis
version: "1.0.0"
profile: capaxis
require-dbt-version: [">=1.11.0", "<1.12.0"]

model-paths: [models]
macro-paths: [macros]
analysis-paths: [analysis]
test-paths: [tests/dbt]

flags:
  send_anonymous_usage_stats: false
  require_generic_test_arguments_property: true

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

on-run-start: "{{ begin_build() }}"
on-run-end: "{{ end_build(results) }}"

models:
  capaxis:
    +materialized: by_year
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
