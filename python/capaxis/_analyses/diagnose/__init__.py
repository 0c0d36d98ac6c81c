"""The paper's main table (sections 5 and 7.2)."""

from capaxis._analyses.diagnose import compute, present
from capaxis._analyses.layout import joined

run = joined(compute.diagnose, present.result)
