"""A fingerprint of the numerical code, so that no cache outlives a change to it."""

import hashlib
from pathlib import Path

# All else counts, so a new folder needs no entry. These only word, draw or serve results.
PRESENTATION = ("wording", "figures", "web", "cli")


def code_fingerprint(package: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        if path.relative_to(package).parts[0] not in PRESENTATION:
            digest.update(path.read_bytes())
    return digest.hexdigest()


CODE = code_fingerprint(Path(__file__).resolve().parent)  # now: files may change under a server
