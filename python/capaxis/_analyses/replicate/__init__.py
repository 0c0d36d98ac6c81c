"""Set each of the paper's published numbers beside ours, on its sample and settings."""

from capaxis._analyses.layout import joined
from capaxis._analyses.replicate import compute, present

run = joined(compute.replicate, present.result)
