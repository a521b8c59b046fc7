"""The export: a bundle of CSV tables that a controller loads. docs/bundle.md specifies it."""

from spat.bundle.files import intersection_files
from spat.bundle.numbering import Numbering
from spat.bundle.publish import export, folder_name

__all__ = ["Numbering", "export", "folder_name", "intersection_files"]
