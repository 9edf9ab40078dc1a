#!/usr/bin/env python3
"""Submits an instance safely, waits for its plan, and pages through history.

    client.py INSTANCE.json [HOST:PORT]

It learns the API from the server by reflection, so it needs no generated code. A token is taken
from KILNPLAN_TOKEN. For TLS, use grpc.secure_channel.
"""

import json
import os
import sys
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import grpc
from google.protobuf import json_format, message_factory
from google.protobuf.descriptor_pool import DescriptorPool
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

SERVICES = ["kilnplan.v1.SchedulerService", "kilnplan.v1.PlantService"]
WORTH_RETRYING = {
    grpc.StatusCode.UNAVAILABLE,
    grpc.StatusCode.DEADLINE_EXCEEDED,
    grpc.StatusCode.RESOURCE_EXHAUSTED,
}
RETRY_PAUSES = [1, 2, 4, 8, 16]

Message = dict[str, Any]


class BearerToken(grpc.UnaryUnaryClientInterceptor, grpc.StreamStreamClientInterceptor):  # type: ignore[misc]
    """Adds the token to every call, those of reflection too."""

    def __init__(self, token: str) -> None:
        self.metadata = [("authorization", f"Bearer {token}")]

    def intercept_unary_unary(self, proceed: Any, details: Any, request: Any) -> Any:
        return proceed(details._replace(metadata=self.metadata), request)

    intercept_stream_stream = intercept_unary_unary


class Kilnplan:
    """Calls RPCs with dictionaries in proto3 JSON."""

    def __init__(self, address: str, token: str | None = None) -> None:
        channel = grpc.insecure_channel(address, [("grpc.max_receive_message_length", -1)])
        self.channel = grpc.intercept_channel(channel, BearerToken(token)) if token else channel
        self.pool = DescriptorPool(ProtoReflectionDescriptorDatabase(self.channel))
        services = map(self.pool.FindServiceByName, SERVICES)
        self.methods = {method.name: method for service in services for method in service.methods}

    def call(self, name: str, fields: Message) -> Message:
        method = self.methods[name]
        request_type = message_factory.GetMessageClass(method.input_type)
        reply_type = message_factory.GetMessageClass(method.output_type)
        rpc = self.channel.unary_unary(
            f"/{method.containing_service.full_name}/{name}",
            request_type.SerializeToString,
            reply_type.FromString,
        )
        request = json_format.ParseDict(fields, request_type())
        pauses = iter(RETRY_PAUSES)
        while True:
            try:
                reply = rpc(request, timeout=60)
                answer: Message = json_format.MessageToDict(
                    reply, always_print_fields_with_no_presence=True
                )
                return answer
            except grpc.RpcError as error:
                pause = next(pauses, None)
                if pause is None or error.code() not in WORTH_RETRYING:
                    raise
                time.sleep(pause)

    def submit(self, instance: Message, request_id: str) -> str:
        """The request id makes a retry safe: the server stores the instance once."""
        reply = self.call("SubmitInstance", {"instance": instance, "requestId": request_id})
        return str(reply["schedule"]["id"])

    def wait(self, schedule_id: str) -> Message:
        while True:
            reply = self.call("GetSchedule", {"id": schedule_id, "wait": "30s"})
            schedule: Message = reply["schedule"]
            if "finishTime" in schedule:
                return schedule

    def history(self, **filters: Any) -> Iterator[Message]:
        token = ""
        while True:
            page = self.call("ListSchedules", {**filters, "pageToken": token})
            yield from page["schedules"]
            if not (token := page["nextPageToken"]):
                return


def main(path: str, address: str = "127.0.0.1:50051") -> None:
    instance = json.loads(Path(path).read_text(encoding="utf-8"))
    kilnplan = Kilnplan(address, os.environ.get("KILNPLAN_TOKEN"))
    # An MES stores its request id before it sends, so that it can retry after its own crash.
    schedule = kilnplan.wait(kilnplan.submit(instance, request_id=str(uuid.uuid4())))
    if "solution" not in schedule:
        sys.exit(f"{schedule['state']}: {schedule.get('error')}")

    plan = schedule["solution"]
    print(f"value {plan['objectiveValue']}, gap {plan['gap']:.2%}, optimal {plan['optimal']}")
    for batch in plan["batches"]:
        print(batch["machineId"], batch["start"], batch["end"], batch["jobIds"])
    for job in plan["unscheduled"]:
        print("left out:", job["jobId"], job["message"])
    for lot in instance.get("jobs", [])[:1]:
        for earlier in kilnplan.history(jobId=lot["id"], pageSize=2):
            print(lot["id"], "is in", earlier["id"], "of", earlier["createTime"])


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
