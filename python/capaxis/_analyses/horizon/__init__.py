"""Walk from the daily result to the monthly one, changing one thing at a time."""

from capaxis._analyses.horizon import compute, present
from capaxis._analyses.layout import joined

run = joined(compute.horizon, present.result)
