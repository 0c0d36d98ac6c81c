"""Test every model along every axis, on one sample and as one family of tests."""

from capaxis._analyses.atlas import compute, present
from capaxis._analyses.layout import joined

run = joined(compute.atlas, present.result)
