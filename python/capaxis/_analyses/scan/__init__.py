"""Add each candidate factor to the market or to a model (paper, sections 4.10 and 6)."""

from capaxis._analyses.layout import joined
from capaxis._analyses.scan import compute, present

run = joined(compute.scan, present.result)
