"""The pages that staff work from."""
