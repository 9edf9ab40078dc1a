"""The calls of one stored plant."""

import uuid

from service import Message, Schedule, Service
from shop import definition, stamp


class Plant:
    def __init__(self, service: Service, work_limit: int) -> None:
        self.service, self.path = service, f"plants/simulated-{uuid.uuid4().hex[:8]}"
        self.work_limit = work_limit
        service.call(self.path, {"definition": definition()}, "PUT")

    def sync(self, request: Message) -> None:
        self.service.call(f"{self.path}/orders", request)

    def report(self, reports: list[Message]) -> None:
        results = self.service.call(f"{self.path}/reports", {"reports": reports})["results"]
        assert not any(own["error"] for own in results), results

    def statuses(self, now: int) -> list[Message]:
        statuses, token = [], ""
        while True:
            page = self.service.call(f"{self.path}/orders?nowTime={stamp(now)}&pageToken={token}")
            statuses += page["orders"]
            if not (token := page["nextPageToken"]):
                return statuses

    def at(self, now: int, effort: int = 1) -> Message:
        # Only the work limit may end a search, so that a seed gives one run.
        options = {"workLimit": effort * self.work_limit, "timeLimit": "30s"}
        return {"nowTime": stamp(now), "freeze": "3600s", "options": options}

    def plan(self, now: int, effort: int = 1, baseline: list[Message] | None = None) -> Schedule:
        request = {**self.at(now, effort), "baseline": baseline or []}
        return self.service.finish(self.service.call(f"{self.path}/plan", request))

    def quote(self, order: Message, now: int) -> Message:
        return self.service.call(f"{self.path}/quote", {**self.at(now), "order": order})

    def release(self, schedule: Schedule) -> None:
        self.service.call(f"schedules/{schedule.id}/release", {})
