"""The administrator's pages: the network, gear, staff and old registers. Each change is in the ledger."""
