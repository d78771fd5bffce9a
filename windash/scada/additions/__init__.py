"""Later files, joined to an export that has been read.

They are read by themselves, as the export was, and then merged. So an addition costs little, and
never changes a guess that was made about the earlier files.
"""
