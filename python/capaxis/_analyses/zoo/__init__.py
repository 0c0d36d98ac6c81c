"""Rank the models by how many of very many axes they price."""

from capaxis._analyses.layout import joined
from capaxis._analyses.zoo import compute, present

run = joined(compute.zoo, present.result)
