"""Find where along the axis a pricing error arises."""

from capaxis._analyses.layout import joined
from capaxis._analyses.locate import compute, present

run = joined(compute.locate, present.result)
