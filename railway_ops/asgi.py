"""The whole site. `railway_ops.wsgi` has all but the stream, so that there desks poll."""

from railway_ops import wsgi

# isort: split
# This loads models, which Django allows only once it is set up.
from railway_ops.stream.site import Site

application = Site(wsgi.application)
