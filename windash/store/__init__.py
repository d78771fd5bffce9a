"""Datasets and results on disk, shared by every process of one server."""

from windash.store.dataset import Dataset
from windash.store.workspace import Workspace

__all__ = ["Dataset", "Workspace"]
