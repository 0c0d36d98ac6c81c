"""What the last build changed: in the data, in the universe and in each model's result."""
