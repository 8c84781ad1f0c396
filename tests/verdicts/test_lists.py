import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from emclab import blobs
from emclab.refusals import Refusal
from measurements import data_entry, photos, session_copy
from tests.lab import reading
from verdicts import review


def test_the_queue_has_the_worst_margin_first(lab):
    for level_db in (30, 58, 55, 70):
        lab.submit(lab.measured(level_db))
    queue = lab.client(lab.qa_manager).get("/work/").context["queue"]
    # The radiated readings are 10 dB under their limit.
    assert [session.listed.worst_margin_db for session in queue] == [-14, -2, 1, 10]


def test_search_and_filters(lab):
    failing, other = (
        lab.measured(70, model="Alpha", serial_numbers=["X-100"]),
        lab.submit(lab.measured(model="Beta")),
    )
    for query, expected in {
        "q=alpha": [failing],
        "q=x-10": [failing],
        "q=电源厂 beta": [other],
        f"q={other.number}": [other],
        f"customer={lab.outsider.customer_id}": [],
        "state=in_review": [other],
        "verdict=fail": [failing],
        "since=2024-01-01": [other, failing],
        "until=2024-01-01": [],
        "since=never": [],
    }.items():
        assert list(lab.client(lab.technician).get(f"/sessions/?{query}").context["page"]) == expected, query


def test_the_review_page_shows_only_what_changed_since_the_last_submission(lab):
    session = lab.submit(lab.measured("41.25"))
    review.send_back(lab.qa_manager, session, "Line N?")
    assert "Line N?" in lab.client(lab.technician).get("/work/").text
    data_entry.change_entry(
        lab.technician, session.tests.first().entries.last(), reading("N", level_db="33.75")
    )
    entries = lab.client(lab.qa_manager).get(f"/sessions/{lab.submit(session).pk}/review/").context["entries"]
    assert [(change.before, change.after) for entry in entries for change in entry.changes] == [
        ("30", "33.75")
    ]


def test_a_copy_has_the_set_ups_and_nothing_that_was_measured(lab):
    original = lab.measured()
    lab.approve(lab.submit(original))
    copy = session_copy.copy_session(lab.technician, original, ["SN2"])
    assert (copy.facts().samples, copy.scope, lab.standing(copy).verdict) == (
        ("SN2",),
        original.scope,
        "incomplete",
    )
    tests = [
        (test.kind, test.setup, test.entries.count(), test.settings["quiet_site"])
        for test in copy.tests.all()
    ]
    assert tests == [("conducted", "On a table", 0, False), ("radiated", "On a table", 0, False)]


def picture(size, format_, **options):
    written = io.BytesIO()
    Image.new("L", size).save(written, format_, **options)
    return written.getvalue()


def test_a_photo_is_written_anew_and_a_bad_one_refused(lab, monkeypatch):
    # WeasyPrint turns this on in the process that imports it, which the web server never does.
    monkeypatch.setattr("PIL.ImageFile.LOAD_TRUNCATED_IMAGES", False)
    test, exif = lab.test(lab.session()), Image.Exif()
    exif.update({0x0112: 6, 0x010E: "private"})
    photo = photos.add_photo(
        lab.technician, test, SimpleUploadedFile("p.jpg", picture((3200, 1600), "JPEG", exif=exif))
    )
    kept = blobs.get(photo.sha256)
    assert (Image.open(io.BytesIO(kept)).size, b"private" in kept) == ((800, 1600), False)
    for data, cause in [
        (picture((8001, 8000), "PNG"), "megapixels"),
        (b"<svg/>", "not a whole"),
        (kept[:900], "not a whole"),
    ]:
        with pytest.raises(Refusal, match=cause):
            photos.add_photo(lab.technician, test, SimpleUploadedFile("p.png", data))


def test_a_removed_test_takes_no_photo(lab):
    test = lab.test(lab.session())
    data_entry.remove_test(lab.technician, test, "Entered twice")
    with pytest.raises(Refusal, match="removed this test"):
        photos.add_photo(lab.technician, test, SimpleUploadedFile("p.png", picture((8, 8), "PNG")))
