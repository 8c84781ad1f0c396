"""The worker's side of issuing a report."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab import blobs
from emclab.accounts.acting import WORKER, acting
from emclab.jobs.models import Task
from emclab.jobs.queue import enqueue
from emclab.measurements.documents import digest
from emclab.measurements.models import State
from emclab.refusals import Conflict
from emclab.reports.models import Report, SignedPdf


def issue(report_id: int) -> None:
    # WeasyPrint, matplotlib and pyHanko take seconds to import, and only this worker needs them.
    from emclab.reports import keys, rendering, signing

    report = Report.objects.get(pk=report_id)
    if SignedPdf.objects.filter(report=report).exists():
        return
    if digest(report.snapshot) != report.snapshot_sha256:
        raise Conflict(_("The snapshot of this report was altered after its approval."))
    key, now = keys.signing_key(), timezone.localtime()
    sha256 = blobs.put(signing.certify(rendering.render_pdf(report.snapshot, key, now.date()), key))
    with acting(WORKER, gettext_noop("Issued a report")):
        session = report.session.locked()
        if SignedPdf.objects.filter(report=report).exists():
            return
        SignedPdf.objects.create(
            report=report, sha256=sha256, signer=key.subject, self_signed=key.is_self_signed, issued_at=now
        )
        session.state = State.ISSUED
        session.save(update_fields=["state"])


def issue_again(report: Report) -> None:
    """For a job that failed, once its cause is removed. An issued report stays as it is."""
    with transaction.atomic():
        enqueue(Task.REPORT, report.locked().pk)
