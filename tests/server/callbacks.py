"""Speaks to the background callback as Dash's renderer does, through any HTTP client."""

import json
import re
import time
from urllib.parse import urlencode

PATIENCE_S = 120


def until(condition, patience_s=PATIENCE_S):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + patience_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


class JobTab:
    """`clients` take turns, as the workers behind one address do."""

    def __init__(self, *clients, url="/"):
        self.clients, self.url = list(clients), url
        self.end_id = re.search(r'"end_id":\s*"([^"]+)"', clients[0].get(url).text)[1]
        # Where one process has several apps, this also tells Dash whose key signs the handles.
        self.callbacks = json.loads(clients[0].get(f"{url}_dash-dependencies").text)
        self.handles, self.progress = {}, None

    def post(self, body, **arguments):
        self.clients.append(self.clients.pop(0))
        query = urlencode({"endId": self.end_id, **arguments})
        answer = self.clients[0].post(f"{self.url}_dash-update-component?{query}", json=body)
        assert answer.status_code in (200, 204), answer.text
        return json.loads(answer.text) if answer.status_code == 200 else None

    def request(self, request):
        old = {"oldJob": self.handles["job"]} if self.handles else {}
        answer = self.post(_body("job-outcome.data", "job-request.data", request), **old)
        self.handles, self.progress = {key: answer[key] for key in ("cacheKey", "job")}, None
        return self

    def poll(self):
        """The outcome, "nothing" if the callback ended without one, or None while it runs."""
        answer = self.post(_body("job-outcome.data", "job-request.data", None), **self.handles)
        if answer is not None and "response" not in answer:
            self.progress = answer.get("progress", {}).get("job-progress.data")
            return None
        self.handles = {}
        return answer["response"]["job-outcome"]["data"] if answer else "nothing"

    def outcome(self):
        return until(self.poll)

    def reach(self, stage):
        def reached():
            assert (outcome := self.poll()) is None, outcome
            return self.progress and stage in self.progress["stage"]

        until(reached)
        return self

    def cancel(self):
        self.post(_body("job-cancel.id", "job-cancel.n_clicks", 1), cancelJob=self.handles["job"])
        return self


def _body(output, trigger, value):
    def part(name):
        return dict(zip(("id", "property"), name.split("."), strict=True))

    inputs = [{**part(trigger), "value": value}]
    return {
        "output": output,
        "outputs": part(output),
        "inputs": inputs,
        "changedPropIds": [trigger],
    }
