"""One model's result under every reasonable choice that the warehouse allows."""

from capaxis._analyses.layout import joined
from capaxis._analyses.robustness import compute, present

run = joined(compute.robustness, present.result)
