"""Long work that a person asks for and a worker does: exports, sealed papers, archives and imports."""
