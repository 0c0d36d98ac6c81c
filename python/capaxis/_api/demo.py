"""The demo's market, and its folder, which must hold nothing of the user's."""

from capaxis._store.folder import Folder
from capaxis._store.manifest import read_manifest
from capaxis.errors import InputError

ALPHA_BP, ALPHA_AT = 250, 0.25
FIRST_YEAR = 2005
SAMPLE_START = FIRST_YEAR + 1  # once membership has settled
DRAWS = 10_000  # a fifth of the default: a p-value of 0.05 then has a simulation error of 0.003


def claim(folder: Folder) -> None:
    """Mark a new or empty folder as the demo's. Refuse any other that is not so marked."""
    folder.require_writable_path()
    marker = folder.root / ".capaxis-demo"
    is_empty = not folder.root.exists() or not any(folder.root.iterdir())
    is_ours = marker.exists() and all(
        source.is_synthetic for source in read_manifest(folder).current.sources
    )
    if not (is_empty or is_ours):
        raise InputError(
            f"{folder.root} holds files or data that are not the demo's, so it is left alone. "
            "Name a new or empty folder with --warehouse."
        )
    folder.root.mkdir(parents=True, exist_ok=True)
    marker.touch()
