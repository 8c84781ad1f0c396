from django.urls import path

from measurements.models import Port, Sample
from measurements.views import captures, euts, grid, photos, tests, uploads

urlpatterns = [
    path("euts/", euts.euts, name="euts"),
    path("sessions/<int:pk>/copy/", euts.copy_session, name="copy-session"),
    path("tests/<int:test_pk>/photos/", photos.add_photo, name="add-photo"),
    path("photos/<int:pk>/", photos.photo, name="photo"),
    path("photos/<int:pk>/remove/", photos.remove_photo, name="remove-photo"),
    path("euts/new/", euts.edit_eut, name="new-eut"),
    path("euts/<int:pk>/", euts.eut, name="eut"),
    path("euts/<int:pk>/edit/", euts.edit_eut, name="edit-eut"),
    path("euts/<int:eut_pk>/ports/new/", euts.edit_port, name="new-port"),
    path("euts/<int:eut_pk>/ports/<int:pk>/", euts.edit_port, name="edit-port"),
    path("ports/<int:pk>/remove/", euts.remove_part, {"model": Port}, name="remove-port"),
    path("euts/<int:eut_pk>/samples/new/", euts.edit_sample, name="new-sample"),
    path("euts/<int:eut_pk>/samples/<int:pk>/", euts.edit_sample, name="edit-sample"),
    path("samples/<int:pk>/remove/", euts.remove_part, {"model": Sample}, name="remove-sample"),
    path("euts/<int:eut_pk>/sessions/new/", euts.open_session, name="new-session"),
    path("sessions/<int:pk>/edit/", euts.edit_session, name="edit-session"),
    path(
        "sessions/<int:session_pk>/add/<slug:kind>/<int:port_pk>/<slug:mode>/",
        tests.new_test,
        name="new-test",
    ),
    path(
        "sessions/<int:session_pk>/omit/<slug:kind>/<int:port_pk>/<slug:mode>/",
        tests.leave_out,
        name="leave-out",
    ),
    path("omissions/<int:pk>/remove/", tests.put_back, name="put-back"),
    path("tests/<int:pk>/retest/", tests.retest, name="retest"),
    path("tests/<int:pk>/import/<slug:table>/", tests.import_table, name="import-table"),
    path("tests/<int:pk>/", tests.test_page, name="test"),
    path("tests/<int:pk>/edit/", tests.edit_test, name="edit-test"),
    path("tests/<int:pk>/remove/", tests.remove_test, name="remove-test"),
    path("tests/<int:pk>/grid/<slug:table>/save/", grid.save_rows, name="save-grid"),
    path("entries/<int:pk>/", tests.edit_entry, name="edit-entry"),
    path("entries/<int:pk>/remove/", tests.remove_entry, name="remove-entry"),
    path("tests/<int:test_pk>/uploads/", uploads.upload, name="upload"),
    path("tests/<int:test_pk>/uploads/<int:pk>/", uploads.use_upload, name="use-upload"),
    path("tests/<int:test_pk>/columns/", uploads.pick_columns, name="pick-columns"),
    path("tests/<int:test_pk>/captures/", captures.upload_capture, name="upload-capture"),
    path("tests/<int:test_pk>/captures/<int:pk>/", captures.use_capture, name="use-capture"),
    path("uploads/<int:pk>/", uploads.download_upload, name="download-upload"),
]
