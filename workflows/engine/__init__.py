"""What every kind of record shares: declaring a step, deciding it, and the gateway that writes it."""
