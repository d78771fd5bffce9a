"""Notes on writing results."""

from windash.wording.notes import Templates

NOTES: Templates = {
    "is_input": "{path} is one of the inputs. Choose another file to write.",
    "cannot_read": "Cannot read {path}: {reason}.",
    "cannot_write": "Cannot write {path}: {reason}.",
}
