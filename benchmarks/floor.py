"""The floor for `benchmarks.load`: Django REST framework inserting one row, and nothing else."""

import os

import dj_database_url
import django
from django.conf import settings

settings.configure(
    SECRET_KEY="benchmark",
    ALLOWED_HOSTS=["*"],
    ROOT_URLCONF=__name__,
    DATABASES={"default": dj_database_url.parse(os.environ["DATABASE_URL"], conn_max_age=None)},
    REST_FRAMEWORK={"DEFAULT_AUTHENTICATION_CLASSES": [], "UNAUTHENTICATED_USER": None},
)
django.setup()

from django.core.wsgi import get_wsgi_application  # noqa: E402
from django.db import models  # noqa: E402
from django.urls import path  # noqa: E402
from rest_framework import generics, serializers  # noqa: E402


class Count(models.Model):  # noqa: DJ008
    id = models.BigAutoField(primary_key=True)
    date = models.DateField()
    hour = models.IntegerField()
    up = models.JSONField()

    class Meta:
        app_label = "floor"


class CountSerializer(serializers.ModelSerializer):
    class Meta:
        model = Count
        fields = ["id", "date", "hour", "up"]


urlpatterns = [path("", generics.CreateAPIView.as_view(serializer_class=CountSerializer))]
application = get_wsgi_application()
