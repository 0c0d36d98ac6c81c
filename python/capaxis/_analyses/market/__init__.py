"""Check the universe, the market return and the bridge's identities (paper, 4.1 to 4.4)."""

from capaxis._analyses.layout import joined
from capaxis._analyses.market import compute, present

run = joined(compute.market, present.result)
