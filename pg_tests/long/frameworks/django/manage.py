"""The project that docs/django.md expects. SERVER_SIDE_BINDING turns that option on."""

import os

from django.conf import settings
from django.core.management import execute_from_command_line

settings.configure(
    INSTALLED_APPS=["django.contrib.postgres", "shop"],
    DEFAULT_AUTO_FIELD="django.db.models.BigAutoField",
    DATABASES={
        "default": {
            "ENGINE": "django.db.backends.postgresql",
            "NAME": os.environ["PGDATABASE"],
            "OPTIONS": {"server_side_binding": "SERVER_SIDE_BINDING" in os.environ},
        }
    },
)
execute_from_command_line()
