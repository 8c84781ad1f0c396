from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.utils.translation import gettext_lazy as _

from emclab.accounts.pages import RecordForm
from emclab.kinds.declaration import Importer, Table
from emclab.kinds.fields import Choices, declared
from emclab.kinds.registry import KINDS
from emclab.kinds.schema import Json
from emclab.measurements.document_forms import form_fields, nested
from emclab.measurements.documents import facts_of
from emclab.measurements.models import Eut, Omission, Port, Sample, Session, Test, whole_standard

EUT_FIELDS = [
    "customer",
    "maker",
    "model",
    "description",
    "input_voltage_v",
    "input_current_a",
    "input_power_w",
    "phases",
    "output_rating",
    "emission_class",
    "secondary_output",
    "is_ups",
    "balanced",
    "portable",
    "special_wave_shape",
]
PORT_FIELDS = [
    "name",
    "type",
    "is_output",
    "lines",
    "interface",
    "cable_length_m",
    "external_network",
    "internal",
]
SAMPLE_FIELDS = ["serial_number", "condition", "received_on"]
SESSION_FIELDS = ["samples", "series_production", "scope", "reference"]
TEST_FIELDS = ["sample", "modification", "tested_on", "input_voltage_v", "load", "setup"]


class EutForm(RecordForm[Eut]):
    class Meta:
        model = Eut
        fields = EUT_FIELDS


class PortForm(RecordForm[Port]):
    class Meta:
        model = Port
        fields = PORT_FIELDS


class SampleForm(RecordForm[Sample]):
    class Meta:
        model = Sample
        fields = SAMPLE_FIELDS


class SessionForm(RecordForm[Session]):
    scope = forms.MultipleChoiceField(
        label=_("Scope"),
        help_text=_(
            "What was ordered. With less than the whole standard, the report says so and claims no more."
        ),
        choices=[(kind.name, kind.title) for kind in KINDS.values()],
        widget=forms.CheckboxSelectMultiple,
    )

    class Meta:
        model = Session
        fields = SESSION_FIELDS
        widgets = {"samples": forms.CheckboxSelectMultiple}

    def __init__(self, *args: Any, eut: Eut, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        samples = self.fields["samples"]
        assert isinstance(samples, forms.ModelMultipleChoiceField)
        samples.queryset = eut.samples.all()
        if self.instance.pk is None:
            self.initial |= {"samples": list(eut.samples.all()), "scope": whole_standard()}


class TestForm(RecordForm[Test]):
    """What every test records, followed by its kind's settings."""

    class Meta:
        model = Test
        fields = TEST_FIELDS

    def __init__(self, *args: Any, instance: Test, **kwargs: Any) -> None:
        super().__init__(*args, instance=instance, **kwargs)
        self.kind = instance.declaration
        self.settings = declared(self.kind.document, self.kind.settings)
        self.fields |= form_fields(self.settings, instance.settings, {})
        sample = self.fields["sample"]
        assert isinstance(sample, forms.ModelChoiceField)
        sample.queryset, sample.required = instance.session.samples.all(), True
        if not self.kind.one_sample or instance.retest_of or instance.session.samples.count() == 1:
            del self.fields["sample"]
        self.fields["modification"].required = True
        if not instance.retest_of:
            del self.fields["modification"]

    def values(self) -> Json:
        document = dict.fromkeys(self.kind.settings) | nested(self.settings, self.cleaned_data)
        names = [name for name in [*TEST_FIELDS, "version"] if name in self.fields]
        return {name: self.cleaned_data[name] for name in names} | {"document": document}


class OmissionForm(RecordForm[Omission]):
    class Meta:
        model = Omission
        fields = ["waiver", "reason"]


def row_choices(test: Test) -> Choices:
    equipment = test.session.facts()
    allowed = {"sample": equipment.samples, **test.declaration.choices(facts_of(test, equipment))}
    files = {str(upload.pk): f"{upload.name} (#{upload.pk})" for upload in test.session.trace_uploads()}
    listed = {name: {value: value for value in values} for name, values in allowed.items()}
    return listed | {"file": files, "ambient_file": files}


class RowForm(forms.Form):
    def __init__(
        self, data: Any, table: Table, choices: Choices, values: Mapping[str, Any], prefix: str | None = None
    ) -> None:
        super().__init__(data, prefix=prefix)
        self.declared = declared(table.row)
        self.fields = form_fields(self.declared, values, choices)
        if "sample" in self.fields:
            if len(choices["sample"]) == 1:
                del self.fields["sample"]
            else:
                self.fields["sample"].required = True

    def row(self) -> Json:
        return nested(self.declared, self.cleaned_data)


class CorrectionForm(RowForm):
    def __init__(self, *args: Any, version: int) -> None:
        super().__init__(*args)
        self.fields["version"] = forms.IntegerField(widget=forms.HiddenInput, initial=version)
        self.fields["reason"] = forms.CharField(
            label=_("Reason for the change"), max_length=2000, required=False
        )


class RemovalForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    reason = forms.CharField(label=_("Reason"), max_length=2000, required=False)


class UploadForm(forms.Form):
    file = forms.FileField(label=_("Receiver's file"), allow_empty_file=True)


class ImportForm(forms.Form):
    file = forms.FileField(label=_("File"), required=False, allow_empty_file=True)
    text = forms.CharField(
        label=_("Or paste the table"), required=False, strip=False, widget=forms.Textarea({"rows": 10})
    )

    def __init__(self, data: Any, files: Any, importer: Importer, choices: Choices) -> None:
        super().__init__(data, files)
        self.declared = declared(importer.options)
        self.fields |= form_fields(self.declared, {}, choices)

    def clean(self) -> None:
        if (self.cleaned_data.get("file") is None) != bool(self.cleaned_data.get("text", "").strip()):
            raise forms.ValidationError(_("Choose a file or paste a table: one of the two."))

    def table(self) -> UploadedFile:
        file: UploadedFile | None = self.cleaned_data["file"]
        return file or SimpleUploadedFile("pasted.txt", f"{self.cleaned_data['text']}\n".encode())

    def options(self) -> Json:
        return nested(self.declared, self.cleaned_data)
