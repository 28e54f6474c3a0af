"""The least that Flask, Celery and Redis can do for a request: the peer of benchmarks.round_trip.

The task only signals that it has run. That is quicker than going through a result backend.
"""

import os
import secrets

import redis
from celery import Celery
from flask import Flask, request

from worker.celery_app import broker_url

URL = os.environ["SIMPLEXD_REDIS_URL"]

client = redis.Redis.from_url(URL, protocol=2, socket_timeout=60)
celery = Celery("no_op", broker=broker_url(URL))
celery.conf.update(
    broker_transport_options={"ack_emulation": False},
    task_ignore_result=True,
    task_acks_late=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
)
flask = Flask(__name__)


@celery.task(name="nothing")
def nothing(reply_to: str) -> None:
    client.rpush(reply_to, "done")


@flask.post("/v1/jobs")
def submit() -> dict[str, str]:
    request.get_json()
    reply_to = secrets.token_hex(16)
    nothing.delay(reply_to)
    client.blpop([reply_to], timeout=30)
    return {"state": "succeeded"}
