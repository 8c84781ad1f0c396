"""The calculators. They need no session, and store nothing."""

from dataclasses import asdict

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import render
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from emclab.accounts.access import TEST_STAFF, SignedInRequest, allow
from emclab.kinds.calculations import CALCULATORS, Calculation, calculate
from emclab.kinds.fields import declared
from emclab.kinds.schema import InvalidDocument, Json, parse
from emclab.refusals import Refusal, refusing_invalid
from emclab.web.document_forms import form_fields, nested
from emclab.web.pages import show_refusal


@allow(TEST_STAFF)
def calculators(request: SignedInRequest) -> HttpResponse:
    return render(request, "verdicts/calculators.html", {"calculators": CALCULATORS.values()})


@allow(TEST_STAFF)
def calculator(request: SignedInRequest, calculator: str) -> HttpResponse:
    """The inputs are in the address, so that a calculation can be passed on."""
    if not (chosen := CALCULATORS.get(calculator)):
        raise Http404
    fields, form = declared(chosen.inputs), forms.Form(request.GET or None)
    form.fields = form_fields(fields, chosen.example, {})
    context: Json = {"calculator": chosen, "form": form}
    if not form.is_bound or form.is_valid():
        try:
            answer = chosen.answer(
                parse(chosen.inputs, nested(fields, form.cleaned_data) if form.is_bound else chosen.example)
            )
            context |= {"answer": answer, "charts": list(map(asdict, answer.charts))}
        except InvalidDocument as invalid:
            show_refusal(form, Refusal(invalid.problems))
    return render(request, "verdicts/calculator.html", context, status=200 if "answer" in context else 422)


class Calculate(APIView):
    roles = {"POST": TEST_STAFF}

    @extend_schema(
        request=Calculation,
        responses=inline_serializer(
            "Value", {"value": serializers.FloatField(), "unit": serializers.CharField()}
        ),
    )
    def post(self, request: Request) -> Response:
        with refusing_invalid():
            return Response(calculate(request.data))
