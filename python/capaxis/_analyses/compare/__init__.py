"""Test two models against each other, by their curves and by their Sharpe ratios."""

from capaxis._analyses.compare import compute, present
from capaxis._analyses.layout import joined

run = joined(compute.compare, present.result)
