"""A run of the study in a process of its own, which goes on whether a page is open or not."""

import json
import subprocess
import sys
import threading
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

_LAST_BYTES = 600  # of what a process wrote before it died


class Job:
    """`state` is running, finished, failed, killed or cancelled."""

    def __init__(self, work: str, folder: Path) -> None:
        self.state, self.reason = "running", ""
        self._steps: dict[str, tuple[int, int]] = {}
        self._outcome: dict[str, Any] = {}
        self._cancelled = False
        self._errors = TemporaryFile()  # noqa: SIM115 (the follower closes it)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "microzone.app.worker", work, str(folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        self._follower = threading.Thread(target=self._follow, daemon=True)
        self._follower.start()

    def status(self) -> dict[str, Any]:
        """Say where it is. The last of its steps is the one in hand."""
        steps = [
            {"name": name, "done": done, "total": total}
            for name, (done, total) in self._steps.copy().items()
        ]
        return {"state": self.state, "reason": self.reason, "steps": steps}

    def cancel(self) -> None:
        """End it at once. The last results stay whole, and finished stations serve the next run."""
        self._cancelled = True
        self._process.kill()
        self._follower.join()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for event in map(json.loads, (line for line in lines if line.endswith(b"\n"))):
                if "step" in event:
                    self._steps.pop(event["step"], None)
                    self._steps[event["step"]] = event["done"], event["total"]
                else:
                    self._outcome = event

    def _follow(self) -> None:
        assert self._process.stdin
        with self._process.stdin, self._errors as errors:
            self._process.wait()
            self._listener.join(2)  # a station's process may still hold the pipe
            errors.seek(max(errors.seek(0, 2) - _LAST_BYTES, 0))
            last_words = errors.read().decode(errors="replace").strip().splitlines()[-1:]
        if "finished" in self._outcome:
            self.state = "finished"
        elif "failed" in self._outcome:
            self.reason, self.state = self._outcome["failed"], "failed"
        elif self._cancelled:
            self.state = "cancelled"
        else:
            self.reason, self.state = "".join(last_words), "killed"
