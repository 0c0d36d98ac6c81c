"""Time capaxis against its targets, and beside other ways of doing the same work."""
