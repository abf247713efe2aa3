"""Django settings. The environment variables are described in docs/running.md."""

import os
from pathlib import Path
from typing import Any

import dj_database_url
import django_stubs_ext
from django.core.exceptions import ImproperlyConfigured

from config import __version__
from config.home import find_home
from config.mail import mail_server, sender, site_address
from config.secret_key import stored_secret_key

django_stubs_ext.monkeypatch()

UPRIVER_HOME = find_home()
UPRIVER_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
# A wheel carries templates/ and static/ inside this package; a checkout has them beside it.
_package = Path(__file__).resolve().parent
ASSET_ROOT = _package if (_package / "templates").is_dir() else _package.parent
# Both go into each finished dataset.
UPRIVER_VERSION = __version__
METHODS_FOLDER = ASSET_ROOT / "docs" / "methods"

SECRET_KEY = os.environ.get("UPRIVER_SECRET_KEY") or stored_secret_key(UPRIVER_HOME)
DEBUG = False
ALLOWED_HOSTS = os.environ.get("UPRIVER_HOSTS", "localhost,127.0.0.1,[::1]").split(",")

UPRIVER_SETUP_CODE = os.environ.get("UPRIVER_SETUP_CODE", "").strip()
if 0 < len(UPRIVER_SETUP_CODE) < 16:
    raise ImproperlyConfigured("UPRIVER_SETUP_CODE must have at least 16 characters.")
_daily_backups = os.environ.get("UPRIVER_DAILY_BACKUPS") or "7"
if not _daily_backups.isdecimal():
    raise ImproperlyConfigured("UPRIVER_DAILY_BACKUPS must be the number to keep, or 0 for none.")
UPRIVER_DAILY_BACKUPS = int(_daily_backups)

UPRIVER_URL = site_address(os.environ)
_mail = mail_server(os.environ)
# With no host, Upriver sends no mail.
EMAIL_HOST, EMAIL_PORT = _mail.host, _mail.port
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _mail.user, _mail.password
EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.starttls, _mail.ssl
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = sender(os.environ)

INSTALLED_APPS = [
    "config",
    "estimation",
    "fieldforms",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.humanize",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "config.middleware.content_security_policy",
    "config.middleware.limit_uploads",
    "config.middleware.refuse_nul",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "config.views.first_run.lead_to_setup",
]

# Only where nothing but the proxy can reach the web server, since its headers are believed.
if os.environ.get("UPRIVER_BEHIND_PROXY") == "1":
    MIDDLEWARE.insert(0, "config.proxy.client_address")
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^health/$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_ROOT / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "fieldforms.navigation.page_context",
            ],
            "libraries": {
                "results": "estimation.web.tags",
                "passage": "estimation.topics.passage.tags",
            },
        },
    }
]


def _database() -> dict[str, Any]:
    url = os.environ.get("DATABASE_URL")
    database: dict[str, Any] = {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": UPRIVER_HOME / "upriver.sqlite3",
    }
    if url:
        database = dict(dj_database_url.parse(url))
    if database["ENGINE"].endswith("sqlite3"):
        # Immediate transactions queue writers up front; full sync survives a flat battery.
        database["OPTIONS"] = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
        }
    elif database["ENGINE"].endswith("postgresql"):
        # A server that has gone silent must fail a request, not hold it. The URL may say otherwise.
        patience = {
            "connect_timeout": 10,
            "keepalives_idle": 10,
            "keepalives_interval": 3,
            "tcp_user_timeout": 20_000,
        }
        # Only the statements of fieldforms.services.prepared are ever prepared.
        database["OPTIONS"] = patience | {"prepare_threshold": 3} | database.get("OPTIONS", {})
        # Both belong to one connection, and a pooler may give each transaction another.
        if os.environ.get("UPRIVER_POOLER") == "1":
            database["OPTIONS"]["prepare_threshold"] = None
            database["DISABLE_SERVER_SIDE_CURSORS"] = True
    return {**database, "CONN_MAX_AGE": None, "CONN_HEALTH_CHECKS": True}


DATABASES = {"default": _database()}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = "login"

LANGUAGE_CODE = "en-us"
TIME_ZONE = "UTC"
USE_I18N = False
USE_TZ = True

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSET_ROOT / "static"]
# Served from where they lie, so that an install needs no collectstatic step.
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0

DATA_UPLOAD_MAX_MEMORY_SIZE = 5 * 1024 * 1024

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "fieldforms.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    # An error may quote half a surrogate pair, which has no UTF-8 but can be escaped.
    "UNICODE_JSON": False,
    "DEFAULT_PARSER_CLASSES": ["fieldforms.api.parsers.LimitedJSONParser"],
    "DEFAULT_PAGINATION_CLASS": "fieldforms.api.pagination.Pages",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "fieldforms.api.errors.handle_exception",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Upriver API",
    "DESCRIPTION": "Field records and escapement results, by station and season.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": r"/api/v1(/stations/\{station\}/seasons/\{year\}(?=/.))?",
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "/static/img/icon.svg",
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_SETTINGS": {"validatorUrl": None, "docExpansion": "none", "filter": True},
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay inline: many forms have a "condition" or a "gear", each with its own list.
    "POSTPROCESSING_HOOKS": [],
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}},
}
