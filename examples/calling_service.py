"""How another service calls simplexd: submit safely, wait, then solve again from the last basis.

Usage: python examples/calling_service.py [URL]
"""

import json
import os
import sys
import uuid
from pathlib import Path
from typing import Any

import requests
from requests.adapters import HTTPAdapter, Retry

URL = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000"

session = requests.Session()
# With an Idempotency-Key, a POST is as safe to repeat as a GET.
retry = Retry(total=8, backoff_factor=0.5, status_forcelist=(429, 503), allowed_methods=None)
session.mount(URL, HTTPAdapter(max_retries=retry))
if key := os.environ.get("SIMPLEXD_API_KEY"):
    session.headers["Authorization"] = f"Bearer {key}"


def solve(request: dict[str, Any]) -> dict[str, Any]:
    headers = {"Idempotency-Key": str(uuid.uuid4())}
    reply = session.post(f"{URL}/v1/jobs?wait=30", json=request, headers=headers, timeout=60)
    while reply.ok and reply.json()["state"] in ("queued", "running"):
        reply = session.get(f"{URL}/v1/jobs/{reply.json()['id']}?wait=30", timeout=60)
    if not reply.ok or reply.json()["state"] != "succeeded":
        raise RuntimeError(reply.text)
    return reply.json()


bakery = json.loads(Path(__file__).with_name("bakery.json").read_text())
today = solve(bakery)
print("Profit today:", today["result"]["objective"])
print("An oven hour is worth:", today["result"]["duals"]["oven"])

bakery["model"]["constraints"][1]["rhs"] += 6
tomorrow = solve({**bakery, "options": {"warm_start": {"job": today["id"]}}})
print("With six more:", tomorrow["result"]["objective"])
print("Steps from the warm start:", tomorrow["result"]["iterations"])
