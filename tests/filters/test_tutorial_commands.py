"""Does what docs/tutorial.md says: writes each file that it shows, and runs each command."""

import os
import re
import shlex
import shutil
import socket
import subprocess
import sysconfig
import time
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs/tutorial.md").read_text(encoding="utf-8")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(server, port):
    for _ in range(1200):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        assert server.poll() is None
        time.sleep(0.05)
    pytest.fail("the server did not start")


@pytest.mark.skipif(shutil.which("curl") is None, reason="needs curl")
def test_the_tutorial(tmp_path):
    path = f"{sysconfig.get_path('scripts')}{os.pathsep}{os.environ['PATH']}"
    where = {"cwd": tmp_path, "env": os.environ | {"PATH": path, "no_proxy": "*"}}
    port, server, ran = free_port(), None, 0
    try:
        for before, language, block in re.findall(
            r"(.*?)^```(\w+)\n(.*?)^```$", PAGE, re.DOTALL | re.MULTILINE
        ):
            if language != "console":
                (tmp_path / re.findall(r"`(\w+\.\w+)`", before)[-1]).write_text(block)
                continue
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
                command = command.replace("--port 8000", f"--port {port}")
                command = command.replace("localhost:8000", f"127.0.0.1:{port}")
                ran += 1
                if command.endswith("&"):
                    server = subprocess.Popen(shlex.split(command)[:-1], **where)
                    wait_for(server, port)
                elif command == "kill %1":
                    server.terminate()
                    server.wait()
                else:
                    done = subprocess.run(
                        command,
                        shell=True,
                        stdout=subprocess.PIPE,
                        stderr=subprocess.STDOUT,
                        text=True,
                        **where,
                    )
                    pattern = ".*".join(re.escape(each.strip()) for each in shown.split("..."))
                    assert done.returncode == 0, (command, done.stdout)
                    assert re.fullmatch(pattern, done.stdout.strip(), re.DOTALL), (command, done.stdout)
    finally:
        if server:
            server.kill()
            server.wait()
    assert ran == PAGE.count("\n$ ")
    assert (tmp_path / "filtergen.sarif").exists()
