"""The cap-axis diagnostic of factor models."""
