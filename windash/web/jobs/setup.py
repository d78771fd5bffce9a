"""What a server's web workers, dispatcher and jobs must agree on."""

import hashlib
import sys
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

import windash
from windash.store import Workspace
from windash.web.server.config import ServerConfig

# macOS's system libraries do not survive a fork, and Windows has none.
DEFAULT_START_METHOD: Literal["fork", "spawn"] = "fork" if sys.platform == "linux" else "spawn"
# Taken on import, so that the workers that gunicorn forks later agree with the earlier ones.
CODE_DIGEST = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(windash.__file__).parent.rglob("*.py")))
).digest()


class JobSetup(BaseModel):
    config: ServerConfig
    folder: Path  # of the queue and the locks
    tasks: str  # the module with `run` and `warm_up`
    start_method: Literal["fork", "spawn"]

    @classmethod
    def of(
        cls,
        config: ServerConfig,
        workspace: Workspace,
        tasks: str,
        start_method: Literal["fork", "spawn"],
    ) -> "JobSetup":
        """Servers with other settings or other code, as during an upgrade, get their own queue."""
        config = config.model_copy(update={"data_dir": workspace.path})
        digest = hashlib.sha256(f"{config.model_dump_json()} {tasks} {start_method}".encode())
        digest.update(CODE_DIGEST)
        folder = workspace.path / "jobs" / digest.hexdigest()[:16]
        return cls(config=config, folder=folder, tasks=tasks, start_method=start_method)

    @property
    def queue_folder(self) -> Path:
        return self.folder / "queue"

    @property
    def dispatcher_lock(self) -> Path:
        return self.folder / "dispatcher.lock"

    @property
    def workers_folder(self) -> Path:
        """Each web worker holds a lock in here for as long as it lives."""
        return self.folder / "workers"
