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
from emclab.kinds.declaration import Calculator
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
    """Show a calculator and its answer. The inputs are in the address, so that it can be passed on."""
    if calculator not in CALCULATORS:
        raise Http404
    return _calculator_page(request, CALCULATORS[calculator])


def _calculator_page(request: SignedInRequest, calculator: Calculator) -> HttpResponse:
    fields = declared(calculator.inputs)
    form = forms.Form(request.GET or None)
    form.fields = form_fields(fields, calculator.example, {})
    context: Json = {"calculator": calculator, "form": form}
    if not form.is_bound or form.is_valid():
        try:
            inputs = nested(fields, form.cleaned_data) if form.is_bound else calculator.example
            answer = calculator.answer(parse(calculator.inputs, inputs))
            context["answer"] = answer
            context["charts"] = [asdict(chart) for chart in answer.charts]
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
