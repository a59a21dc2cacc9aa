"""Running an installation: its settings, its data folder, its worker and its health."""
