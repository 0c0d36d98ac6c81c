"""Where a bridge comes from: stocks, their deciles, sorted portfolios, or a user's own frames.

An analysis never asks which kind it has. To add a kind, subclass `study.source.Source`, and name
it in `opening.py`.
"""
