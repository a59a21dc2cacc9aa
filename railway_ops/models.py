from railway_ops.accounts.models import Subscription
from railway_ops.accounts.scopes import ReadToken
from railway_ops.alerts.models import Delivery
from railway_ops.errands.models import Errand
from railway_ops.printing.models import Blanks, Document
from railway_ops.webhooks.models import Endpoint, Message
from railway_ops.witness.models import Stamp

__all__ = ["Blanks", "Delivery", "Document", "Endpoint", "Errand", "Message", "ReadToken", "Stamp", "Subscription"]
