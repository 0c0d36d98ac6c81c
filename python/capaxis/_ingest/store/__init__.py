"""How a load's rows replace the stored ones, and how the result is committed or taken back."""
