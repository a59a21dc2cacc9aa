"""The registers: one filterable list for each kind, with its exports and its reviews."""
