"""How concentrated deciles are, and what their bridge misses (paper, section 8)."""

from capaxis._analyses.deciles import compute, present
from capaxis._analyses.layout import joined

run = joined(compute.deciles, present.result)
