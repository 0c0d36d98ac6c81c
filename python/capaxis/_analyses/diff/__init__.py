"""What the last build changed: in the data, in the universe and in each model's result."""

from capaxis._analyses.diff import compute, present
from capaxis._analyses.layout import joined

run = joined(compute.diff, present.result)
