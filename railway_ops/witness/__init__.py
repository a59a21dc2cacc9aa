"""An outside witness: an RFC 3161 authority time-stamps the ledger and the seals (see docs/witness.md)."""
