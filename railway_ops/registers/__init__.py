"""The registers: one plain, filterable list for each kind."""
