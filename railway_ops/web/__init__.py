"""What every page shares: access, live updates, middleware, template tags, and the registry of kinds."""
