"""Jobs: the Redis store, the Celery app, the task and the reaper."""
