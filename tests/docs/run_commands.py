"""Runs every `sh` block of the given pages, in order, in one shell.

    run_commands.py README.md docs/integration.md

A command that serves is left running until the end. A block followed by a `text` block must print
each of that block's lines. Everything is installed and stored in a temporary folder.
"""

import os
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

BLOCK = re.compile(r"^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.DOTALL | re.MULTILINE)
SERVING = re.compile(r"^(.*\bserve\b[^#\n]*).*$", re.MULTILINE)

PRELUDE = """\
set -euo pipefail
trap 'if [ -n "${server:-}" ]; then kill $server; wait $server; fi' EXIT
serve() {
    "$@" > "$SCRATCH/server.out" &
    server=$!
    until grep -q '^listening on' "$SCRATCH/server.out"; do kill -0 $server; sleep 0.2; done
}
set -x
"""


def main(pages):
    blocks = [block for page in pages for block in BLOCK.findall(Path(page).read_text())]
    # CI has run the tests as a step of their own.
    blocks = [block for block in blocks if block[0] != "cargo test\n"]
    assert blocks, "the pages have no commands"
    script = PRELUDE
    for number, (commands, _) in enumerate(blocks):
        commands = SERVING.sub(r"serve \1", commands)
        script += f'{{\n{commands}}} > "$SCRATCH/{number}.out"\n'

    with tempfile.TemporaryDirectory() as scratch:
        # As root, Postgres runs as another user, who must be able to enter.
        Path(scratch).chmod(0o755)
        subprocess.run([sys.executable, "-m", "venv", f"{scratch}/venv"], check=True)
        environment = {
            **{name: value for name, value in os.environ.items() if name != "DATABASE_URL"},
            "SCRATCH": scratch,
            "KILNPLAN_DATA_DIR": f"{scratch}/data",
            "CARGO_INSTALL_ROOT": scratch,
            "PATH": f"{scratch}/bin:{scratch}/venv/bin:{os.environ['PATH']}",
        }
        shell = subprocess.Popen(["bash", "-c", script], env=environment, start_new_session=True)
        try:
            status = shell.wait()
        except KeyboardInterrupt:
            os.killpg(shell.pid, signal.SIGTERM)
            raise
        outputs = sorted(Path(scratch).glob("[0-9]*.out"), key=lambda path: int(path.stem))
        assert status == 0, f"a command failed, after this output:\n{outputs[-1].read_text()}"
        for (commands, expected), path in zip(blocks, outputs, strict=True):
            output = path.read_text()
            for line in expected.splitlines():
                assert line in output, f"{commands}did not print {line!r}, but:\n{output}"
    print(f"ran {len(blocks)} blocks")


if __name__ == "__main__":
    main(sys.argv[1:])
