"""The product's settings, on a throw-away data folder."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="emclab-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["EMCLAB_DATA_DIR"] = _folder
for _name in ("DATABASE_URL", "REDIS_URL", "EMCLAB_SIGNING_KEY", "EMCLAB_SIGNING_PASSWORD"):
    os.environ.pop(_name, None)

from emclab.labsite.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
