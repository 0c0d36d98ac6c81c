"""From a user's options and a source to one checked sample, and its doubts. No database is needed.

options.py, period.py, models.py   what was asked for
source.py, grids.py, bridge.py     what a source is, and the bridge that it gives
factors.py, sample.py              the factors, and the dates that they share with the bridge
gate.py, doubts.py                 what to distrust
study.py                           all of these together, which is what an analysis starts from
"""
