"""Daily alphas with leads and lags of the factors (paper, sections 4.9 and 7.3)."""

from capaxis._analyses.layout import joined
from capaxis._analyses.lead_lag import compute, present

run = joined(compute.lead_lag, present.result)
