"""Cuts a clip from a recording, labels it and files it, with three command-line tools."""

import shlex
import subprocess
from typing import Any

BIT_RATES = {"low": 64, "high": 192}


def make_clip(order: dict[str, Any]) -> None:
    recording = order["recording"]
    start = int(order["start"])
    rate = BIT_RATES[order.get("quality", "low")]
    subprocess.run(f"cut-audio --from={start} --rate={rate} recordings/{recording} clip.ogg", shell=True)

    title = shlex.quote(order["title"])
    subprocess.run(f"label-audio --title={title} clip.ogg", shell=True)

    subprocess.run(["file-audio", "clip.ogg", recording])
