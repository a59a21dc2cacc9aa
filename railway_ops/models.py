from railway_ops.printing.models import Document

__all__ = ["Document"]
