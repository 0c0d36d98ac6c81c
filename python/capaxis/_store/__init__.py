"""The warehouse folder: its raw files, its manifest, its lock and its database."""
