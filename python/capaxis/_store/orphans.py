"""Without its manifest a warehouse looks empty, so a writer would destroy what it holds."""

from contextlib import suppress

from capaxis._store.database import UnusableDatabaseError, reading
from capaxis._store.folder import Folder
from capaxis.errors import InputError


def require_manifest_if_used(folder: Folder) -> None:
    """Refuse a folder that has raw files or built data, but no manifest."""
    if folder.manifest.exists():
        return
    has_data = bool(folder.raw_files())
    if folder.database.exists():
        with suppress(UnusableDatabaseError), reading(folder, allow_unfinished=True) as database:
            if database.info.stock_rows_location == "snapshot":
                raise InputError(
                    f"{folder.root} is a snapshot, which holds results but nothing to build them "
                    "from. Use the original warehouse, or load into a new folder."
                )
            has_data |= bool(database.info.input_checksums)
    if has_data:
        raise InputError(
            f"{folder.root} has data but no manifest.json, so a load or a build would empty it. "
            "Copy manifest.json and raw/ from the original warehouse, or load into a new folder."
        )
