"""The container's health check. Run as a file, it imports nothing of windash and so is quick."""

import http.client
import json
import os
import sys

if __name__ == "__main__":
    port = int(os.environ.get("WINDASH_PORT") or 8050)
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=8)
    try:
        connection.request("GET", "/health")
        # The body decides: Dash answers 200 to any unknown path.
        status = json.load(connection.getresponse())["status"]
    except (OSError, ValueError, KeyError, http.client.HTTPException) as error:
        status = repr(error)
    sys.exit(0 if status == "ok" else f"windash is not healthy: {status}")
