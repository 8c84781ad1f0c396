"""What a session knows of how a test was measured. Each kind says what of it goes into its document."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from emclab.kinds.schema import Json
from emclab.standards.ydt983.eut import PortFacts


@dataclass(frozen=True)
class SetupFacts:
    """What the register of equipment says of a test's set-up, on the day of the test."""

    u_lab_db: float | None
    u_cispr_db: float | None
    # The correction table of each instrument in the chain.
    corrections: Sequence[Json]
    site_validated_at_m: float | None
    site_check_failed: bool
    # A valid record stands behind the site. It may be an outside body's validation.
    has_site_certificate: bool

    def as_document_fields(self) -> Json:
        fields: Json = {}
        if self.u_lab_db is not None:
            fields["u_lab_db"] = self.u_lab_db
        if self.u_cispr_db is not None:
            fields["u_cispr_db"] = self.u_cispr_db
        if self.site_validated_at_m:
            fields["site_validated_at_m"] = self.site_validated_at_m
        if self.site_check_failed:
            fields["site_check_failed"] = True
        fields["corrections"] = list(self.corrections)
        return fields


@dataclass(frozen=True, kw_only=True)
class Conditions:
    port: PortFacts | None
    # What the technician typed once for the test.
    settings: Json
    setup: SetupFacts | None
    decision_rule: str
    guard_band_db: Decimal | None
    # These three ask the database, so they are called only where they are needed.
    limit_sets: Callable[[], Sequence[Json]]
    # Names such as "L/N", which version 0.1.0 took for one line of the port.
    joined_lines: Callable[[], Sequence[str]]
    stored_rows: Callable[[], Sequence[Json]]
