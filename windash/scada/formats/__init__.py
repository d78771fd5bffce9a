"""Containers and text formats: from files to tables of unconverted cells."""
