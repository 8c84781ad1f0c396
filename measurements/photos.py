"""Photos of a test's set-up."""

from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_noop

from emclab.accounts.access import TECHNICIANS, require
from emclab.accounts.models import User
from emclab.web.pictures import store_picture
from measurements.edit_lock import drafting
from measurements.models import Photo, Test
from measurements.row_changes import locked_live


def add_photo(user: User, test: Test, photo: UploadedFile, caption: str = "") -> Photo:
    require(user, TECHNICIANS)
    sha256 = store_picture(photo, "photo")
    with drafting(user, test.session, gettext_noop("Added a photo")):
        return Photo().store({"test": locked_live(test), "sha256": sha256, "caption": caption})


def remove_photo(user: User, photo: Photo) -> None:
    with drafting(user, photo.test.session, gettext_noop("Removed a photo")):
        photo.locked().delete()
