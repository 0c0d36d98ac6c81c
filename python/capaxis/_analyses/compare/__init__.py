"""Test two models' curves against each other, and split their difference by factor."""
