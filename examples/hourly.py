#!/usr/bin/env python3
"""Plays an MES for three hours on a stored plant: orders in, reports in, plan, release, loads out.

hourly.py DEFINITION.json [HOST:PORT]
"""

import json
import os
import sys
import uuid
from datetime import UTC, datetime, timedelta
from pathlib import Path

from client import Kilnplan, Message

HOUR = timedelta(hours=1)


def open_orders(routing: str, start: datetime, hour: int) -> list[Message]:
    """Stands in for the ERP, which gains an order each hour and is slow to close any."""
    return [
        {
            "id": f"WO-{number}",
            "routingId": routing,
            "quantity": 100 * (1 + number % 3),
            "size": 2,
            "dueTime": (start + (4 + number) * HOUR).isoformat(),
        }
        for number in range(1, 5 + hour)
    ]


def reports(loads: list[Message], now: datetime) -> list[Message]:
    """Stands in for the floor, where each load starts on time and ends five minutes early."""
    found = []
    for load in loads:
        end = datetime.fromisoformat(load["endTime"]) - timedelta(minutes=5)
        if datetime.fromisoformat(load["startTime"]) < now and end > now - HOUR:
            ran = {"batchId": load["id"]} | ({"endTime": end.isoformat()} if end <= now else {})
            # The report of a load's end has the id of the report of its start, and so corrects it.
            found.append({"id": load["id"], "reportTime": now.isoformat(), "load": ran})
    return found


def main(path: str, address: str = "127.0.0.1:50051") -> None:
    definition = json.loads(Path(path).read_text(encoding="utf-8"))
    kilnplan = Kilnplan(address, os.environ.get("KILNPLAN_TOKEN"))
    plant = f"example-{uuid.uuid4()}"
    kilnplan.call("UpdatePlant", {"plant": plant, "definition": definition, "requestId": plant})

    # A real MES leaves `nowTime` out. This one names its times, so as not to wait three hours.
    start = datetime.now(UTC).replace(microsecond=0)
    loads: dict[str, Message] = {}
    for hour in range(4):
        now = start + hour * HOUR
        requests: dict[str, Message] = {
            "SyncOrders": {
                "orders": open_orders(definition["routings"][0]["id"], start, hour),
                "complete": True,
                "asOfTime": now.isoformat(),
            },
            "SubmitReports": {"reports": reports(list(loads.values()), now)},
            "PlanPlant": {
                "nowTime": now.isoformat(),
                "freeze": "900s",
                "options": {"timeLimit": "1s"},
            },
        }
        for call, request in requests.items():
            # With a request id, a call whose reply was lost can be sent again.
            reply = kilnplan.call(call, {**request, "plant": plant, "requestId": f"{call}/{hour}"})
            for result in reply.get("results", []):
                if result["error"]:
                    print(f"report {result['id']} was refused: {result['error']}")

        schedule = kilnplan.wait(reply["schedule"]["id"])
        plan = schedule["solution"]
        # This gets ABORTED if another plan was released meanwhile, or if a report rules this one
        # out. The MES would then plan again.
        kilnplan.call("ReleaseSchedule", {"id": schedule["id"]})
        print(
            f"hour {hour}: {plan['assumedCount']} loads assumed, {plan['unscheduledCount']} jobs left out"
        )
        for load in plan["batches"]:
            if 0 <= load["start"] and datetime.fromisoformat(load["startTime"]) < now + HOUR:
                loads[load["id"]] = load
                print(f"  {load['startTime']} load {load['machineId']} with {load['jobIds']}")

    done = kilnplan.call("ListOrders", {"plant": plant, "states": ["ORDER_STATE_DONE"]})["orders"]
    print("done:", [status["order"]["id"] for status in done])

    # Another system follows the releases. It stores each cursor with what it did about the events.
    cursor = ""
    releases: list[str] = []
    while len(releases) < 4:
        page = kilnplan.call("ListEvents", {"cursor": cursor, "wait": "30s"})
        releases += [
            event["scheduleId"]
            for event in page["events"]
            if (event["plant"], event["kind"]) == (plant, "EVENT_KIND_RELEASED")
        ]
        cursor = page["cursor"]
    print(f"saw {len(releases)} releases; the last is {releases[-1]}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
