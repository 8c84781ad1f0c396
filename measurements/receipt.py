"""A sample is received before it is tested."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from measurements.models import Sample, Test


def tested_before_receipt(tests: Iterable[Test], samples: Iterable[Sample]) -> str:
    """Says which of these tests has data of a sample that came later. It is empty if none has."""
    dated = [(sample, sample.received_on) for sample in samples if sample.received_on]
    for test in tests:
        for sample, received_on in dated:
            if received_on > test.tested_on and _is_of(test, sample):
                cause = _("Sample {sample} was received on {received_on}, but “{test}” is dated {tested_on}.")
                return cause.format(
                    sample=sample, received_on=received_on, test=test, tested_on=test.tested_on
                )
    return ""


def _is_of(test: Test, sample: Sample) -> bool:
    if test.sample_id:
        return test.sample_id == sample.pk
    return test.session.samples.count() == 1 or test.entries.filter(sample=sample).exists()
