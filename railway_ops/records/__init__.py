"""A record's page, and the pages that open one or take a step. They serve any kind, and name none."""
