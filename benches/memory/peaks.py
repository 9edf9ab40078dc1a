"""The peak memory of `kilnplan serve --workers 0`, which is started afresh for each row."""

import argparse
import base64
import contextlib
import json
import subprocess
import tempfile
import urllib.error
import urllib.request
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc

# It takes the server's address, and says how the server answered.
Call = Callable[[str], str]
PADDING = 120_000_000


@contextlib.contextmanager
def serving(binary: str, folder: str, workers: int) -> Iterator[tuple[str, int]]:
    """Gives the address and the process id."""
    flags = ["--data-dir", folder, "--listen", "127.0.0.1:0", "--workers", str(workers)]
    with subprocess.Popen(
        [binary, "serve", *flags], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            ready = next(line for line in server.stdout or [] if "listening on" in line)
            yield ready.split()[-1], server.pid
        finally:
            server.terminate()


def fetch(address: str, path: str, body: bytes | None = None) -> bytes:
    headers = {"content-type": "application/json"}
    request = urllib.request.Request(f"http://{address}/v1/{path}", body, headers)
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
        return bytes(reply.read())


def over_http(path: str, body: bytes | None = None) -> Call:
    def call(address: str) -> str:
        try:
            return f"{len(fetch(address, path, body))} bytes"
        except urllib.error.HTTPError as error:
            return str(error.code)
        except OSError:
            return "cut off"

    return call


def gzipped(message: bytes) -> Call:
    def call(address: str) -> str:
        with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
            submit = channel.unary_unary("/kilnplan.v1.SchedulerService/SubmitInstance")
            try:
                submit(message, compression=grpc.Compression.Gzip)
            except grpc.RpcError as error:
                return str(error.code().name)
        return "OK"

    return call


def submission(jobs: int) -> bytes:
    """Each job gets a batch of its own."""
    instance = {
        "machines": [{"id": f"M{at}", "maxJobs": 1} for at in range(8)],
        "jobs": [{"id": f"J{at}", "processingTime": 1 + at % 97} for at in range(jobs)],
    }
    return json.dumps({"instance": instance, "options": {"timeLimit": "0s"}}).encode()


def tables(orders: int) -> bytes:
    """The orders share a routing of 500 steps."""
    rows = {
        "JOBS": ["order,routing", *(f"O{at},R" for at in range(orders))],
        "MACHINES": ["machine", "M"],
        "ROUTINGS": ["routing,step,time,machines", *(f"R,{at},1,M" for at in range(500))],
    }
    files = [
        {
            "kind": f"TABLE_KIND_{kind}",
            "content": base64.b64encode("\n".join(own).encode()).decode(),
        }
        for kind, own in rows.items()
    ]
    return json.dumps({"files": files}).encode()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    binary = parser.parse_args().binary
    with tempfile.TemporaryDirectory() as folder:
        # Under root, PostgreSQL runs as another user.
        Path(folder).chmod(0o755)
        with serving(binary, folder, workers=1) as (address, _):
            plan = json.loads(fetch(address, "schedules", submission(200_000)))["schedule"]["id"]
            fetch(address, f"schedules/{plan}?wait=120s")
        read = over_http(f"schedules/{plan}")
        largest = over_http("schedules", submission(2_000_000))
        routed = over_http("tables/read", tables(3_000))
        padded, zeros = over_http("schedules", b" " * PADDING), gzipped(bytes(PADDING))
        rows: dict[str, list[Call]] = {
            "tables of 2,500,000 jobs": [over_http("tables/read", tables(5_000))],
            "tables of 1,500,000 jobs": [routed],
            "3 instances of 2,000,000 jobs": [largest] * 3,
            "100 bodies of 120 MB": [padded] * 100,
            "20 gzip requests of 120 MB": [zeros] * 20,
            "a mix of these": [largest, routed, *[padded, zeros] * 20],
            "8 reads of a plan of 200,000 batches": [read] * 8,
            "its comparison": [over_http(f"schedules/{plan}/compare?otherId={plan}")],
            "its re-plan": [over_http(f"schedules/{plan}/replan", b'{"now": 0}')],
            "its workbook": [over_http(f"schedules/{plan}/export?format=FILE_FORMAT_XLSX")],
        }
        for name, calls in rows.items():
            with serving(binary, folder, workers=0) as (address, process):
                with ThreadPoolExecutor(len(calls)) as threads:
                    replies = [threads.submit(call, address) for call in calls]
                status = Path(f"/proc/{process}/status").read_text()
            peak = int(status.split("VmHWM:")[1].split()[0]) >> 10
            print(
                f"{name}: {peak} MiB; {dict(Counter(own.result() for own in replies))}", flush=True
            )


if __name__ == "__main__":
    main()
