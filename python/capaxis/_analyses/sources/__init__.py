"""Where a bridge comes from: stocks, their size deciles, or portfolios that someone else sorted.

A source knows its own tables, grid, frequencies, label and caveats, so an analysis never asks which
kind it has. To add a kind, subclass `StoredSource` and name it in `opening.py`.
"""
