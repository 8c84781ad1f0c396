"""A sample is received before it is tested."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from measurements.models import Sample, Test


def tested_before_receipt(tests: Iterable[Test], samples: Iterable[Sample]) -> str:
    """Return a sentence on the first test that has data of a sample which came later, or "" if none has."""
    samples = list(samples)
    for test in tests:
        for sample in samples:
            if sample.received_on and sample.received_on > test.tested_on and _has_data_of(test, sample):
                cause = _("Sample {sample} was received on {received_on}, but “{test}” is dated {tested_on}.")
                return cause.format(
                    sample=sample, received_on=sample.received_on, test=test, tested_on=test.tested_on
                )
    return ""


def _has_data_of(test: Test, sample: Sample) -> bool:
    if test.sample_id:
        return test.sample_id == sample.pk
    return test.session.samples.count() == 1 or test.entries.filter(sample=sample).exists()
