"""The product's version, and that of the warehouse format which it writes."""

VERSION = "1.1.0"
FORMAT_VERSION = 2
