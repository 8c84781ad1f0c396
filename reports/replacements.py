"""What an amended report's snapshot keeps of the report that it replaces."""

from reports.snapshot_format import ComparedValues, Replacement, Snapshot, VerdictChange
from reports.snapshot_parts import EnteredTest


def replacement_of(name: str, reason: str, old: Snapshot, new: Snapshot) -> Replacement:
    return Replacement(
        name=name,
        reason=reason,
        parts=_changed_parts(old, new),
        tests=_verdict_changes(old, new),
        before=compared_values_of(old),
    )


def compared_values_of(snapshot: Snapshot) -> ComparedValues:
    """Return what an amendment compares: all that was entered, without the bulky results and plots."""
    test_fields = set(EnteredTest.model_fields)
    # Loading gives format 1 its testers and its deviations. They were never stored, so none is an old value.
    is_format_1 = snapshot.format == 1
    if is_format_1:
        test_fields.remove("tested_by")
    tests = [test.model_dump(include=test_fields, exclude_unset=True) for test in snapshot.tests]
    return ComparedValues(
        customer=snapshot.customer,
        eut=snapshot.eut,
        ports=snapshot.ports,
        samples=snapshot.samples,
        session=snapshot.session,
        lab=snapshot.lab,
        uploads=snapshot.uploads,
        verdict=snapshot.verdict,
        covers_standard=snapshot.covers_standard,
        plan=[cell for cell in snapshot.plan if cell.omission],
        tests=[EnteredTest.model_validate(test) for test in tests],
        deviation=snapshot.deviation,
        deviations=None if is_format_1 else snapshot.deviations,
    )


def _changed_parts(old: Snapshot, new: Snapshot) -> list[str]:
    old_parts, new_parts = _parts(old), _parts(new)
    return [name for name in new_parts if old_parts[name] != new_parts[name]]


def _parts(snapshot: Snapshot) -> dict[str, object]:
    """Return what an amendment compares beside the tests, by the name that `Replacement.parts` stores."""
    return {
        "customer": snapshot.customer,
        "eut": snapshot.eut,
        "ports": snapshot.ports,
        "samples": snapshot.samples,
        # The version rises with every change to anything.
        "session": snapshot.session.model_dump(exclude={"data_version"}),
        "lab": snapshot.lab,
        "deviation": snapshot.deviation,
        "verdict": snapshot.verdict,
        "omissions": [cell.omission for cell in snapshot.plan if cell.omission],
    }


def _verdict_changes(old: Snapshot, new: Snapshot) -> list[VerdictChange]:
    old_verdicts = {test.id: test.verdict for test in old.tests}
    new_verdicts = {test.id: test.verdict for test in new.tests}
    # Where both snapshots have a test or a port, the new one describes it.
    tests = {test.id: test for test in [*old.tests, *new.tests]}
    port_names: dict[int | None, str] = {port.id: port.name for port in [*old.ports, *new.ports]}
    changes = []
    for test in tests.values():
        before, after = old_verdicts.get(test.id), new_verdicts.get(test.id)
        if before == after:
            continue
        if before is None and test.retest_of:
            before = old_verdicts.get(test.retest_of)
        change = VerdictChange(
            kind=test.kind,
            was_removed=after is None,
            port_name=port_names.get(test.port),
            mode=test.mode,
            is_retest=bool(test.retest_of),
            before=before,
            after=after,
        )
        changes.append(change)
    return changes
