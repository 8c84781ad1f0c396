"""The codes of findings and notes. They are stored with results, so a value never changes."""

from enum import StrEnum


class Reason(StrEnum):
    MEETS_LIMIT = "meets_limit"
    MET_BY_HIGHER_DETECTOR = "met_by_higher_detector"
    OVER_LIMIT = "over_limit"
    OVER_LIMIT_QUIET_SITE = "over_limit_quiet_site"
    OVER_LIMIT_INTERPOLATED = "over_limit_interpolated"
    AMBIENT_TOO_HIGH = "ambient_too_high"
    AMBIENT_UNKNOWN = "ambient_unknown"
    NEEDS_FINAL = "needs_final"
    NEEDS_HIGHER_DETECTOR = "needs_higher_detector"
    MORE_EMISSIONS = "more_emissions"

    SAMPLE_NOT_MEASURED = "sample_not_measured"
    LINE_NOT_MEASURED = "line_not_measured"
    BAND_NOT_SEARCHED = "band_not_searched"
    BAND_NOT_SPANNED = "band_not_spanned"

    TWO_SAMPLES = "two_samples"
    BATCH_MEETS_LIMIT = "batch_meets_limit"
    BATCH_MEETS_LIMIT_UNIT_OVER = "batch_meets_limit_unit_over"
    BATCH_OVER_LIMIT = "batch_over_limit"
    BATCH_OVER_LIMIT_UNITS_UNDER = "batch_over_limit_units_under"
    BATCH_AMBIENT = "batch_ambient"
    BATCH_NEEDS_FINAL = "batch_needs_final"
    BATCH_SAMPLE_MISSING = "batch_sample_missing"

    SITE_VALIDATED_ELSEWHERE = "site_validated_at_other_distance"
    OVER_LIMIT_SITE_NOT_VALID = "over_limit_site_not_valid"
    SIGNAL_PORT = "signal_port"


class Remark(StrEnum):
    OUT_OF_BAND = "out_of_band"
    WIDE_STEPS = "wide_steps"
    FEW_POINTS = "few_points"
    NOISY_BANDS = "noisy_bands"
    AMBIENT_LOWER_DETECTOR = "ambient_lower_detector"
    AMBIENT_HIGHER_DETECTOR = "ambient_higher_detector"
    LOWER_DETECTOR_OVER_LIMIT = "lower_detector_over_limit"
    INTERPOLATED = "interpolated"
    NOTHING_INTERPOLATED = "nothing_interpolated"
    SHORTER_DISTANCE = "shorter_distance"
    LONGER_DISTANCE = "longer_distance"
    SITE_VALIDATION_UNKNOWN = "site_validation_unknown"
    USER_PREMISES = "user_premises"
    SINGLE_SAMPLE = "single_sample"

    OURS_ROUNDING = "ours_rounding"
    OURS_PEAK = "ours_peak_detector"
    OURS_SCAN_EMISSIONS = "ours_scan_emissions"
    OURS_SAME_FREQUENCY = "ours_same_frequency"
    OURS_BAND_SEARCHED = "ours_band_searched"
    OURS_NO_AMBIENT = "ours_no_ambient"
    OURS_TWO_SAMPLES = "ours_two_samples"
    OURS_BATCH = "ours_batch"
    OURS_LARGE_BATCH = "ours_large_batch"
    OURS_LEAST_MARGIN = "ours_least_margin"
