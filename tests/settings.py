"""The product's settings, on a throw-away data folder."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="emclab-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["EMCLAB_DATA_DIR"] = _folder
for _name in list(os.environ):
    if _name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL") or _name.startswith(
        ("EMCLAB_SIGNING", "EMCLAB_TIME")
    ):
        del os.environ[_name]

from labsite.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True

# Only the tests' own process: the servers that they start have databases of their own.
if os.environ.get("TEST_DATABASE_URL"):
    DATABASES = {"default": env.db_url("TEST_DATABASE_URL")}  # noqa: F405
