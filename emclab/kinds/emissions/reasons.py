"""The sentences for emission findings, and for ports that need no test."""

from collections.abc import Mapping

from django.utils.translation import gettext_lazy as _

from emclab.kinds.emissions.plan import Exemption
from emclab.kinds.schema import Text
from emclab.standards.ydt983.emissions.codes import Reason

REASONS: Mapping[str, Text] = {
    Reason.MEETS_LIMIT: _(
        "{on_line}{of_sample}, {frequency_mhz} MHz: the {detector} level of {level_db} {unit}{interpolated} "
        "meets the limit of {limit_db} {unit}, with a margin of {margin_db} dB."
    ),
    Reason.MET_BY_HIGHER_DETECTOR: _(
        "{on_line}{of_sample}, {frequency_mhz} MHz: the {detector} level of {level_db} {unit}{interpolated} "
        "meets the {limit} limit of {limit_db} {unit}, with a margin of {margin_db} dB. "
        "The {limit} level cannot be higher."
    ),
    Reason.OVER_LIMIT: _(
        "{on_line}{of_sample}, {frequency_mhz} MHz: the {detector} level of {level_db} {unit} is over the "
        "limit of {limit_db} {unit} (margin {margin_db} dB). The ambient of {ambient_db} {unit} is not the "
        "cause: it is {ambient_under_level_db} dB under the level and {ambient_under_limit_db} dB under "
        "the limit."
    ),
    Reason.OVER_LIMIT_QUIET_SITE: _(
        "{on_line}{of_sample}, {frequency_mhz} MHz: the {detector} level of {level_db} {unit} is over the "
        "limit of {limit_db} {unit} (margin {margin_db} dB), on a site recorded as quiet."
    ),
    Reason.OVER_LIMIT_INTERPOLATED: _(
        "{on_line}{of_sample}, {frequency_mhz} MHz: the {detector} level of {level_db} {unit}, interpolated "
        "across a masked band, is over the limit of {limit_db} {unit} (margin {margin_db} dB)."
    ),
    Reason.AMBIENT_TOO_HIGH: _(
        "{on_line}{of_sample}, {frequency_mhz} MHz: the {detector} level of {level_db} {unit} is over the "
        "limit of {limit_db} {unit} (margin {margin_db} dB), but the ambient of {ambient_db} {unit} allows "
        "no decision. It must be at least 6 dB under the level (it is {ambient_under_level_db} dB) and "
        "4.8 dB under the limit (it is {ambient_under_limit_db} dB). Measure again with less ambient noise."
    ),
    Reason.AMBIENT_UNKNOWN: _(
        "{on_line}{of_sample}, {frequency_mhz} MHz: the {detector} level of {level_db} {unit} is over the "
        "limit of {limit_db} {unit} (margin {margin_db} dB), but the ambient there is not known. Measure it "
        "at {frequency_mhz} MHz with the {detector} detector and the equipment switched off."
    ),
    Reason.NEEDS_FINAL: _(
        "{on_line}{of_sample}: measure {frequency_mhz} MHz with the {limit} detector. The {detector} level "
        "of {level_db} {unit}{interpolated} is over the {limit} limit of {limit_db} {unit} (margin "
        "{margin_db} dB), but the {limit} level may be lower.{search}"
    ),
    Reason.NEEDS_HIGHER_DETECTOR: _(
        "{on_line}{of_sample}: measure {frequency_mhz} MHz with the {limit} detector. The {detector} level "
        "of {level_db} {unit} says nothing about the {limit} limit of {limit_db} {unit}."
    ),
    Reason.LOWER_DETECTOR_OVER: _(
        "{on_line}{of_sample}: measure {frequency_mhz} MHz with the {limit} detector. The {detector} level "
        "of {level_db} {unit} is itself over the {limit} limit of {limit_db} {unit}, so whatever shows less "
        "there may have missed the emission.{search}"
    ),
    Reason.NEEDS_BANDWIDTH: _(
        "{on_line}{of_sample}: measure {frequency_mhz} MHz with the {limit} detector and a bandwidth of "
        "{bandwidth_khz} kHz. The {detector} level of {level_db} {unit}{interpolated} is over the {limit} "
        "limit of {limit_db} {unit} (margin {margin_db} dB), but a bandwidth of {used_khz} kHz may read too "
        "high.{search}"
    ),
    Reason.NARROW_READING: _(
        "{on_line}{of_sample}: measure {frequency_mhz} MHz with the {limit} detector and a bandwidth of "
        "{bandwidth_khz} kHz. The {detector} level of {level_db} {unit} was taken with {used_khz} kHz, which "
        "may read too low, so it cannot show that the {limit} limit is met."
    ),
    Reason.WIDE_POINT: _(
        "{on_line}{of_sample}: measure the highest level from {start_mhz} to {stop_mhz} MHz with the {limit} "
        "detector. The scan's point at {point_mhz} MHz stands for that stretch too, and its {detector} level "
        "of {level_db} {unit} is over the {limit} limit of {limit_db} {unit} at {frequency_mhz} MHz (margin "
        "{margin_db} dB)."
    ),
    Reason.MORE_EMISSIONS: _(
        "{on_line}{of_sample}: further emissions from {start_mhz} to {stop_mhz} MHz ({count} in all) have "
        "this verdict against the {limit} limit. The least margin among them is {least_margin_db} dB. Those "
        "above the limit less 20 dB are listed in the recorded emissions."
    ),
    Reason.SAMPLE_NOT_MEASURED: _(
        "Sample {sample} has no measurement in the band. Measure it from {start_mhz} to {stop_mhz} MHz, on "
        "every line or polarisation."
    ),
    Reason.LINE_NOT_MEASURED: _(
        "{on_line}{of_sample}: nothing is measured in the band. Scan from {start_mhz} to {stop_mhz} MHz with "
        "the PK or QP detector, or search that band and enter the highest readings."
    ),
    Reason.BAND_NOT_SEARCHED: _(
        "{on_line}{of_sample}: single readings do not show that nothing else is higher. Scan from "
        "{start_mhz} to {stop_mhz} MHz with the PK or QP detector, or record that the whole band was "
        "searched."
    ),
    Reason.BAND_NOT_SPANNED: _(
        "{on_line}{of_sample}: scan from {start_mhz} to {stop_mhz} MHz with the PK or QP detector, in steps "
        "no wider than the measuring bandwidth. No scan searches all of that range yet."
    ),
    Reason.NARROW_SCAN: _(
        "{on_line}{of_sample}: scan from {start_mhz} to {stop_mhz} MHz with the PK or QP detector and a "
        "bandwidth of {bandwidth_khz} kHz. It was scanned with {used_khz} kHz, which may read too low, and "
        "cannot show that the limit is met."
    ),
    Reason.NOT_REMEASURED: _(
        "{on_line}{of_sample}: measure {frequency_mhz} MHz with the {limit} detector. The test that this one "
        "replaces was over the {limit} limit there."
    ),
    Reason.MORE_NOT_REMEASURED: _(
        "{on_line}{of_sample}: the test that this one replaces was over the {limit} limit at further "
        "frequencies from {start_mhz} to {stop_mhz} MHz ({count} in all). Measure each with the {limit} "
        "detector, or scan that range."
    ),
    Reason.TWO_SAMPLES: _(
        "A batch cannot be judged from two samples, since Table 5 has no factor K for two. "
        "Test a third sample."
    ),
    Reason.BATCH_MEETS_LIMIT: _(
        "{on_line}, {frequency_mhz} MHz: the {detector} levels of the samples {sample_names}, at "
        "{sample_frequencies_mhz} MHz, give mean + K·S = {mean_db} + {k} × {std_db} = {level_db} "
        "{unit}{interpolated}. That meets the {limit} limit of {limit_db} {unit}, with a margin of "
        "{margin_db} dB."
    ),
    Reason.BATCH_MEETS_LIMIT_UNIT_OVER: _(
        "{on_line}, {frequency_mhz} MHz: the {detector} levels of the samples {sample_names}, at "
        "{sample_frequencies_mhz} MHz, give mean + K·S = {mean_db} + {k} × {std_db} = {level_db} "
        "{unit}{interpolated}. That meets the {limit} limit of {limit_db} {unit}, with a margin of "
        "{margin_db} dB. The batch passes although at least one sample's level is over the limit."
    ),
    Reason.BATCH_OVER_LIMIT: _(
        "{on_line}, {frequency_mhz} MHz: the {detector} levels of the samples {sample_names}, at "
        "{sample_frequencies_mhz} MHz, give mean + K·S = {mean_db} + {k} × {std_db} = {level_db} "
        "{unit}{interpolated}. That is over the {limit} limit of {limit_db} {unit} (margin {margin_db} dB)."
    ),
    Reason.BATCH_OVER_LIMIT_UNITS_UNDER: _(
        "{on_line}, {frequency_mhz} MHz: the {detector} levels of the samples {sample_names}, at "
        "{sample_frequencies_mhz} MHz, give mean + K·S = {mean_db} + {k} × {std_db} = {level_db} "
        "{unit}{interpolated}. That is over the {limit} limit of {limit_db} {unit} (margin {margin_db} dB). "
        "The batch fails although no sample is over the limit, because the samples differ too much."
    ),
    Reason.BATCH_AMBIENT: _(
        "{on_line}, {frequency_mhz} MHz: the {detector} levels of the samples {sample_names}, at "
        "{sample_frequencies_mhz} MHz, give mean + K·S = {mean_db} + {k} × {std_db} = {level_db} "
        "{unit}{interpolated}. That is over the {limit} limit of {limit_db} {unit} (margin {margin_db} dB). "
        "No decision is possible until the ambient is shown to be 6 dB under the level and 4.8 dB under the "
        "limit for these samples: {samples}."
    ),
    Reason.BATCH_NEEDS_FINAL: _(
        "{on_line}: measure {frequency_mhz} MHz with the {limit} detector on these samples: {samples}. The "
        "{detector} levels of the samples {sample_names}, at {sample_frequencies_mhz} MHz, give mean + K·S = "
        "{mean_db} + {k} × {std_db} = {level_db} {unit}{interpolated}, over the {limit} limit of {limit_db} "
        "{unit}, but the {limit} levels may be lower.{search}"
    ),
    Reason.BATCH_NEEDS_BANDWIDTH: _(
        "{on_line}: measure {frequency_mhz} MHz with the {limit} detector and a bandwidth of {bandwidth_khz} "
        "kHz on these samples: {samples}. The {detector} levels of the samples {sample_names}, at "
        "{sample_frequencies_mhz} MHz, give mean + K·S = {mean_db} + {k} × {std_db} = {level_db} "
        "{unit}{interpolated}, over the {limit} limit of {limit_db} {unit}, but a bandwidth of {used_khz} "
        "kHz may read too high.{search}"
    ),
    Reason.BATCH_HALF_OVER: _(
        "{on_line}: every statistic holds, but half or more of the {sample_count} samples are over the "
        "{limit} limit somewhere: {samples}. The worst is sample {sample}, with {level_db} {unit} at "
        "{frequency_mhz} MHz (margin {margin_db} dB). Such a batch does not show that production meets the "
        "limit."
    ),
    Reason.BATCH_SAMPLE_MISSING: _(
        "{on_line}: measure the emission at or near {frequency_mhz} MHz with the {limit} detector on these "
        "samples: {samples}. Sample {sample} has one there ({detector}, {level_db} {unit}), and the batch "
        "statistic needs it from every sample.{search}"
    ),
    Reason.SITE_VALIDATED_ELSEWHERE: _(
        "The test was made at {distance_m} m, on a site validated at {site_validated_at_m} m. Validate the "
        "site at {distance_m} m, or test again at {site_validated_at_m} m."
    ),
    Reason.SITE_CHECK_FAILED: _(
        "The site failed its last check before the test. Test again on a site that has passed its check."
    ),
    Reason.OVER_LIMIT_SITE_NOT_VALID: _(
        "{on_line}{of_sample}, {frequency_mhz} MHz: the {detector} level of {level_db} {unit}{interpolated} "
        "is over the limit of {limit_db} {unit} (margin {margin_db} dB). That is a failure once the site is "
        "validated at the distance of the test."
    ),
    Reason.SIGNAL_PORT: _(
        "The standard sets no conducted limit for signal and control ports. Their levels are only recorded."
    ),
    Exemption.SIGNAL_PORT: _("The standard sets no conducted limit for signal and control ports."),
    Exemption.INTERNAL_PORT: _(
        "Conducted emissions are measured at the power input and output. This port is internal."
    ),
}
