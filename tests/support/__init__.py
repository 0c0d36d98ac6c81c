"""What several test folders share: a literal implementation of the method, and awkward markets."""
