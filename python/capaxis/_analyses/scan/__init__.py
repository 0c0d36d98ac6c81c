"""Add each candidate factor to the market, and map what it does (paper, sections 4.10 and 6)."""
