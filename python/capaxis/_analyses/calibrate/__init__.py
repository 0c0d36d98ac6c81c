"""Size and power of the tests on the sample's own residuals (paper, sections 4.8 and 7.1)."""

from capaxis._analyses.calibrate import compute, present
from capaxis._analyses.layout import joined

run = joined(compute.calibrate, present.result)
