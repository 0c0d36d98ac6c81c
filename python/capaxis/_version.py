"""The product's version, and that of the warehouse format which it writes."""

VERSION = "2.0.0"
FORMAT_VERSION = 3
