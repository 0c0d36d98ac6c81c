"""The tiny synthetic warehouses that earlier releases wrote."""

import tarfile
from pathlib import Path

import capaxis


def unpacked(version, directory):
    with tarfile.open(Path(__file__).parents[1] / f"build/formats/{version}.tar.xz") as archive:
        archive.extractall(directory, filter="data")
    return capaxis.open(directory)
