"""Work for the workers. The database row is the record; the Celery message only wakes a worker."""
