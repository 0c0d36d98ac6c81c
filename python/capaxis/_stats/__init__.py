"""The statistics: arrays in, arrays out. Nothing here knows of files, SQL or plots.

Shapes use T for observations, L for test returns (grid points) and K for factors. Estimates come
out in the units that the returns went in with.
"""
