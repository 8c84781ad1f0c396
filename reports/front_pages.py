"""What a report says on its cover, at the head of each page, and in its notices (ISO/IEC 17025, 7.8.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from emclab.accounts.models import LANGUAGES
from emclab.standards.findings import Verdict
from reports.conclusion import (
    Conclusion,
    Statement,
    conclusion_of,
    further_verdicts,
    is_emc,
    scope_statements,
)
from reports.sections import PlanRow, ReportSection
from reports.snapshot_format import Snapshot
from verdicts.models import Step


@dataclass(frozen=True)
class Certificate:
    """The certificate with which the PDF is signed."""

    subject: str
    fingerprint: str
    is_self_signed: bool


@dataclass(frozen=True)
class Notice:
    text: str
    # Further lines, below the text.
    details: Sequence[str] = ()


@dataclass(frozen=True)
class SignatureBlock:
    role: str
    names: str
    dates: str


@dataclass(frozen=True)
class PageMarks:
    """What every page carries."""

    left_head: str
    right_head: str
    watermark: str


@dataclass(frozen=True)
class Cover:
    """The cover's claims. An empty text is not printed."""

    title: str
    identity: str
    demo_warning: str
    scope: list[Statement]
    conclusion: Conclusion
    further: list[tuple[str, Verdict]]
    partial_warning: Notice | None
    signature_blocks: list[SignatureBlock]
    certificate_warning: str


def languages_of(snapshot: Snapshot) -> list[str]:
    if snapshot.session.language == "both":
        return list(LANGUAGES)
    return [snapshot.session.language]


def lab_name_and_address(snapshot: Snapshot) -> tuple[str, str]:
    """Return the lab's name and address. An English report has the English ones, if the lab gave any."""
    lab = snapshot.lab
    if get_language() == "en":
        return lab.english_name or lab.name, lab.english_address or lab.address
    return lab.name, lab.address


def period_of_testing(sections: Sequence[ReportSection]) -> str:
    """Return the first and the last test date, or the one date if they are the same."""
    dates = [section.test.tested_on for section in sections]
    first, last = min(dates), max(dates)
    return first if first == last else f"{first} – {last}"


def page_marks_of(snapshot: Snapshot, certificate: Certificate | None) -> PageMarks:
    left_head, _address = lab_name_and_address(snapshot)
    if snapshot.demo:
        left_head += " · " + _("Demo: all data is generated")
    right_head = _identity(snapshot)
    if snapshot.partial:
        right_head += " · " + _("Partial report")
    watermark = "" if certificate else _("Draft: not signed")
    return PageMarks(left_head, right_head, watermark)


def cover_of(
    snapshot: Snapshot,
    sections: Sequence[ReportSection],
    plan_rows: Sequence[PlanRow],
    certificate: Certificate | None,
) -> Cover:
    return Cover(
        title=_("EMC test report") if is_emc(snapshot) else _("Assessment report"),
        identity=_identity(snapshot),
        demo_warning=_demo_warning(snapshot),
        scope=scope_statements(snapshot, plan_rows),
        conclusion=conclusion_of(snapshot),
        further=further_verdicts(snapshot),
        partial_warning=_partial_warning(snapshot),
        signature_blocks=_signature_blocks(snapshot, sections),
        certificate_warning=_certificate_warning(certificate),
    )


def notices_of(snapshot: Snapshot, certificate: Certificate | None) -> list[Notice]:
    texts = [
        _("The results relate only to the items tested, as they were received."),
        _("This report may be reproduced only in full, unless the lab agrees in writing."),
        _(
            "Data marked ‡ was supplied by the customer. It can affect the results, and the lab does not "
            "vouch for it."
        ),
        _("A margin is the limit minus the level, so a negative margin is over the limit."),
    ]
    if len(languages_of(snapshot)) > 1:
        texts.append(_("This file holds the report in Chinese, then in English. Both give the same results."))
    notices = [Notice(text) for text in texts]
    if certificate:
        signed = _("This PDF is digitally signed and certified: any change breaks the signature.")
        signer = [f"{_('Certificate')}: {certificate.subject}", f"SHA-256: {certificate.fingerprint}"]
        notices.append(Notice(signed, signer))
        qr_code = _("The QR code on the cover shows whether this report is still valid.")
        notices.append(Notice(qr_code, [snapshot.verify_url or ""]))
    return notices


def _identity(snapshot: Snapshot) -> str:
    """Return the report's number and revision. A draft has neither, and goes by its session's number."""
    if snapshot.is_draft:
        return snapshot.session.number
    revision = _("Revision %(revision)s") % {"revision": snapshot.revision}
    return f"{snapshot.number} · {revision}"


def _demo_warning(snapshot: Snapshot) -> str:
    if not snapshot.demo:
        return ""
    return _("This is a demo report. Its readings and scans are generated: nothing was measured.")


def _partial_warning(snapshot: Snapshot) -> Notice | None:
    if not snapshot.partial:
        return None
    meaning = _(
        "Some required measurements are incomplete or inconclusive. This report does not show that the "
        "equipment complies."
    )
    return Notice(_("Partial report"), [meaning])


def _certificate_warning(certificate: Certificate | None) -> str:
    if certificate and certificate.is_self_signed:
        return _(
            "The certificate is self-signed: no authority vouches for it. Check its fingerprint with the lab."
        )
    return ""


def _signature_blocks(snapshot: Snapshot, sections: Sequence[ReportSection]) -> list[SignatureBlock]:
    testers: list[str] = []
    for section in sections:
        for name in section.test.tested_by:
            if name not in testers:
                testers.append(name)
    blocks = [SignatureBlock(_("Tested by"), ", ".join(testers), period_of_testing(sections))]
    if reviewer := snapshot.signatories.get(Step.REVIEWED):
        blocks.append(SignatureBlock(_("Reviewed by"), reviewer.name, reviewer.on))
    if approver := snapshot.signatories.get(Step.APPROVED):
        blocks.append(SignatureBlock(_("Approved by"), approver.name, approver.on))
    else:
        blocks.append(SignatureBlock(_("Approved by"), "", ""))
    return blocks
