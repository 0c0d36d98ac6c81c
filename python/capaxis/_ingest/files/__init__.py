"""From a path to a table of named columns, whatever the container, encoding and dialect."""
