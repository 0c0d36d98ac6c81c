"""What the analyses share: from a user's options to one checked sample of bridge and factors."""
