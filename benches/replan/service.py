"""A running server, reached over HTTP, whose every plan is checked."""

import json
import subprocess
import tempfile
import urllib.error
import urllib.request
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Message = dict[str, Any]


@dataclass
class Schedule:
    id: str
    instance: Message
    plan: Message


@dataclass
class Service:
    binary: str
    address: str

    def call(self, path: str, body: Message | None = None, method: str | None = None) -> Message:
        data = None if body is None else json.dumps(body).encode()
        headers = {"content-type": "application/json"}
        url = f"http://{self.address}/v1/{path}"
        request = urllib.request.Request(url, data, headers, method=method)
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                request
            ) as reply:
                answer: Message = json.load(reply)
                return answer
        except urllib.error.HTTPError as error:
            raise SystemExit(f"{path}: {error.read().decode()}") from error

    def submit(self, instance: Message, options: Message) -> Schedule:
        return self.finish(self.call("schedules", {"instance": instance, "options": options}))

    def replan(self, parent: Schedule, request: Message) -> Schedule:
        return self.finish(self.call(f"schedules/{parent.id}/replan", request))

    def finish(self, reply: Message) -> Schedule:
        schedule = reply["schedule"]
        while "finishTime" not in schedule or not schedule.get("solution", {}).get("machines"):
            schedule = self.call(f"schedules/{schedule['id']}?wait=30s")["schedule"]
            assert "error" not in schedule, schedule
        instance = self.call(f"schedules/{schedule['id']}/instance")["instance"]
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, name) for name in ("instance.json", "plan.json")]
            for file, content in zip(files, (instance, schedule["solution"]), strict=True):
                file.write_text(json.dumps(content))
            check = subprocess.run(
                [self.binary, "check", *files], capture_output=True, text=True, check=False
            )
        assert check.returncode in (0, 3), check.stderr
        return Schedule(schedule["id"], instance, schedule["solution"])
