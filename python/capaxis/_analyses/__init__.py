"""The analyses. Each one queries the warehouse, calls the statistics and returns a result."""
