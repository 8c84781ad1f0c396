"""The worker's side of issuing a report."""

from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emclab import blobs
from emclab.accounts.audit_context import WORKER, acting
from emclab.digests import digest
from emclab.jobs.models import Task
from emclab.jobs.queue import enqueue
from emclab.notices.models import Topic
from emclab.notices.outbox import notify
from emclab.refusals import Conflict
from measurements.models import Session, State
from reports.models import DraftPdf, Report, SignedPdf, Status
from reports.snapshots import take_snapshot
from verdicts import review
from verdicts.standing import standing_of


def issue(report_id: int) -> None:
    """Render and sign an approved report, and tell its customer. Running this twice changes nothing."""
    # WeasyPrint, matplotlib and pyHanko take seconds to import, and only this worker needs them.
    from reports import keys, pdf_renderer, pdf_signature

    report = Report.objects.get(pk=report_id)
    if report.status is not Status.PENDING:
        return
    if digest(report.snapshot) != report.snapshot_sha256:
        raise Conflict(_("The snapshot of this report was altered after its approval."))
    key, now = keys.signing_key(), timezone.localtime()
    unsigned_pdf = pdf_renderer.render_pdf(report.snapshot, key, now.date())
    sha256 = blobs.put(pdf_signature.certify(unsigned_pdf, key))
    with acting(WORKER, gettext_noop("Issued a report")):
        session = report.session.locked()
        if report.locked().status is not Status.PENDING:
            return
        SignedPdf.objects.create(
            report=report, sha256=sha256, signer=key.subject, self_signed=key.is_self_signed, issued_at=now
        )
        session.state = State.ISSUED
        session.save(update_fields=["state"])
        notify(report.customer.users.all(), Topic.ISSUED, str(report), reverse("portal"), report.product)


def render_draft(session_id: int) -> None:
    from reports import pdf_renderer

    with transaction.atomic():
        standing = standing_of(Session.objects.select_for_update().get(pk=session_id))
        review.require_evaluated(standing)
        snapshot = take_snapshot(standing)
    pdf = pdf_renderer.render_pdf(snapshot.as_json())
    DraftPdf.objects.update_or_create(
        session_id=session_id, defaults={"data_version": standing.session.data_version, "content": pdf}
    )


def ask_for_draft(session: Session) -> None:
    with transaction.atomic():
        review.require_evaluated(standing_of(session.locked()))
        DraftPdf.objects.filter(session=session).delete()
        enqueue(Task.DRAFT, session.pk)


def issue_again(report: Report) -> None:
    """Queue a report whose job failed, once the cause is removed. An issued report stays as it is."""
    with transaction.atomic():
        enqueue(Task.REPORT, report.locked().pk)
