"""compose.yaml, without a Docker engine: Compose checks it, and its commands run as processes."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import requests

from tests.stack import ROOT, SIMPLEXD, Program, environment, free_port, need_program
from tests.worker.jobs import BAKERY


@pytest.fixture(scope="module")
def services():
    clean = {name: value for name, value in os.environ.items() if "SIMPLEXD" not in name}
    compose = Path(sys.executable).with_name("docker-compose")
    command = [compose, "--file", ROOT / "compose.yaml", "config", "--format", "json"]
    return json.loads(subprocess.check_output(command, env=clean))["services"]


def test_only_the_api_is_published_and_only_on_loopback(services):
    assert [port["host_ip"] for port in services["api"]["ports"]] == ["127.0.0.1"]
    assert [name for name, service in services.items() if "ports" in service] == ["api"]
    assert list(services["redis"]["networks"]) == ["store"]


def test_every_service_is_checked_and_restarted_and_jobs_are_on_a_volume(services):
    assert all(s["healthcheck"]["test"] and s["restart"] for s in services.values())
    assert [volume["target"] for volume in services["redis"]["volumes"]] == ["/data"]
    assert "\nUSER 10001\n" in (ROOT / "Dockerfile").read_text()


def test_the_files_own_commands_make_a_working_service(services, tmp_path):
    need_program("redis-server")
    redis_port, api_port = str(free_port()), str(free_port())

    def here(text):
        """What the containers' network would have provided."""
        text = text.replace("redis:6379", f"127.0.0.1:{redis_port}").replace("8000", api_port)
        return text.replace("0.0.0.0", "127.0.0.1").replace("-cli", f"-cli -p {redis_port}")

    def process(name, words):
        program = {"simplexd": SIMPLEXD, "python": [sys.executable]}.get(words[0], words[:1])
        given = services[name].get("environment", {})
        settings = environment() | {key: here(value) for key, value in given.items()}
        return [*program, *map(here, words[1:])], settings

    def is_healthy(name):
        kind, *words = services[name]["healthcheck"]["test"]
        command, settings = process(name, ["sh", "-c", *words] if kind == "CMD-SHELL" else words)
        return subprocess.run(command, env=settings, capture_output=True).returncode == 0

    services["redis"]["command"] += ["--bind", "127.0.0.1", "--port", redis_port]
    with ExitStack() as running:
        for name in ("redis", "api", "worker"):
            assert not is_healthy(name)
            command, settings = process(name, services[name]["command"])
            program = running.enter_context(Program(command, settings, cwd=tmp_path))
            program.wait_until(lambda name=name: is_healthy(name))

        url = f"http://127.0.0.1:{api_port}/v1/jobs"
        job = requests.post(f"{url}?wait=60", json={"model": BAKERY}).json()
        assert job["result"]["objective"] == 380
        assert not requests.get(url, headers={"Host": "elsewhere.example"}).ok
        # The worker warns about a server that evicts or does not persist.
        assert '"warning"' not in program.output()
