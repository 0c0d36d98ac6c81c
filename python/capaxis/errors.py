"""What capaxis raises. Every message gives the cause and the fix."""

__all__ = ["BuildError", "BusyError", "CapaxisError", "DownloadError", "InputError"]


class CapaxisError(Exception):
    """Any failure that capaxis explains. ``exit_code`` is the command line's status for it."""

    exit_code = 1


class BuildError(CapaxisError):
    """A build or a write failed. The last good warehouse is unchanged."""


class DownloadError(CapaxisError):
    """A provider did not deliver its file."""


class InputError(CapaxisError):
    """A file, an option or the warehouse's contents cannot give what was asked."""

    exit_code = 2


class BusyError(CapaxisError):
    """Another process is writing to the warehouse."""

    exit_code = 3
