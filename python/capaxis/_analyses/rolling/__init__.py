"""The curve through time: rolling windows to look at, and named subperiods to test."""

from capaxis._analyses.layout import joined
from capaxis._analyses.rolling import compute, present

run = joined(compute.rolling, present.result)
