#!/usr/bin/env python3
"""Plays an MES for three hours: report, re-plan, compare, release, and follow the events.

hourly.py INSTANCE.json [HOST:PORT]
"""

import json
import os
import sys
import uuid
from datetime import datetime, timedelta
from pathlib import Path

from client import Kilnplan, Message

OPTIONS = {"timeLimit": "1s"}


def actuals(plan: Message, now: datetime) -> list[Message]:
    """Stands in for the floor, where each load that was to end in the past hour took longer."""
    ends = {batch["id"]: datetime.fromisoformat(batch["endTime"]) for batch in plan["batches"]}
    free = {batch["id"] for batch in plan["batches"] if not batch["pinned"]}
    return [
        {"batchId": load, "endTime": (end + timedelta(minutes=10)).isoformat()}
        for load, end in ends.items()
        if load in free and now - timedelta(hours=1) < end <= now
    ]


def main(path: str, address: str = "127.0.0.1:50051") -> None:
    instance = json.loads(Path(path).read_text(encoding="utf-8"))
    kilnplan = Kilnplan(address, os.environ.get("KILNPLAN_TOKEN"))
    plant = f"example-{uuid.uuid4()}"
    reply = kilnplan.call(
        "SubmitInstance", {"instance": instance, "options": OPTIONS, "requestId": plant}
    )
    first = kilnplan.wait(reply["schedule"]["id"])
    kilnplan.call("ReleaseSchedule", {"id": first["id"], "plant": plant})

    for hour in (1, 2, 3):
        now = datetime.fromisoformat(instance["startTime"]) + timedelta(hours=hour)
        old = kilnplan.wait(kilnplan.call("GetRelease", {"plant": plant})["release"]["scheduleId"])
        request = {
            "id": old["id"],
            "nowTime": now.isoformat(),
            "freeze": "900s",
            "changes": {"actuals": actuals(old["solution"], now)},
            "options": OPTIONS,
            "requestId": f"{plant}/{hour}",
        }
        new = kilnplan.wait(kilnplan.call("ReplanSchedule", request)["schedule"]["id"])
        change = kilnplan.call("CompareSchedules", {"id": old["id"], "otherId": new["id"]})
        late = [job["jobId"] for job in change["jobs"] if job["newlyLate"]]
        left_out = new["solution"]["unscheduledCount"]
        print(
            f"hour {hour}: {change['comparison']['movedCount']} jobs moved, {left_out} left out, newly late: {late}"
        )
        # If a planner has released another plan meanwhile, this fails with ABORTED.
        kilnplan.call("ReleaseSchedule", {"id": new["id"], "plant": plant, "replacesId": old["id"]})

    # Another system follows the releases. It stores each cursor with what it did about the events.
    cursor = ""
    releases: list[str] = []
    while len(releases) < 4:
        page = kilnplan.call("ListEvents", {"cursor": cursor, "wait": "30s"})
        releases += [event["scheduleId"] for event in page["events"] if event["plant"] == plant]
        cursor = page["cursor"]
    print(f"saw {len(releases)} releases; the last is {releases[-1]}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
