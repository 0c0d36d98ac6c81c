"""The paper's main table (sections 5 and 7.2)."""
