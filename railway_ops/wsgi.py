import os

from django.core.wsgi import get_wsgi_application

from workflows import schema

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "railway_ops.settings")

application = get_wsgi_application()
schema.known()
