"""The tables that every paper has: the portfolios' alphas, and the factors themselves."""

from capaxis._analyses.alphas import compute, present
from capaxis._analyses.layout import joined

run = joined(compute.alphas, present.result)
