"""Background work: the one registry of what each job in the outbox does, and the worker that does it."""
