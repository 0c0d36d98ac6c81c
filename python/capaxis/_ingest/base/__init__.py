"""What every room shares: the options, the limits, the account of a load and its scratch space."""
