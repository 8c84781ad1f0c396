"""Rows that need a database and no server. Each rolls back what it wrote."""

from contextlib import contextmanager
from functools import partial

from django.db import connection, models, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from weasyprint import HTML

from benchmarks.timers import Result, best_ms, scaling, timed
from emclab.jobs.models import Task
from labsite.demo.bench import Bench
from labsite.demo.equipment import equip
from labsite.demo.lab import DC_OUTPUT, MONITOR
from measurements.models import Entry, Eut, Sample, Session, Test, whole_standard
from reports import keys, pdf_renderer
from tests.lab import Lab, reading
from verdicts.evaluation_jobs import evaluate_session
from verdicts.models import ListedVerdict


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def more_tests():
    def judge(session):
        with undone():
            evaluate_session(session.pk)

    with undone():
        lab, sessions = Lab(), []
        for count in (100, 10):
            sessions.append(session := lab.session())
            for _ in range(count):
                lab.test(session, readings=[reading(line, mhz) for line in "LN" for mhz in range(1, 7)])
        yield from scaling("Ten times the tests", [partial(judge, session) for session in sessions])


def report():
    with undone():
        lab = Lab()
        session = lab.session(ports=[DC_OUTPUT, MONITOR], scope=whole_standard(), secondary_output="dc")
        Bench(lab.technician, session, equip(lab.technician)).measure()
        lab.submit(session)
        with undone():
            html = pdf_renderer.render_html(
                lab.approve(session).snapshot, keys.signing_key(), timezone.localdate()
            )

        def issue():
            with undone():
                lab.approve(session)
                lab.work(Task.REPORT)

        def bare():
            HTML(string=html).write_pdf(pdf_variant="pdf/a-3b")

        yield timed("Approval to signed PDF", (issue, bare), 1.3, 3)


def _copies(original, changes):
    """Straight into the database: through the audited operations, 10,000 sessions take minutes."""
    model = type(original)
    values = {field.attname: getattr(original, field.attname) for field in model._meta.concrete_fields}
    values.pop(model._meta.pk.attname)
    return models.QuerySet(model).bulk_create([model(**values | change) for change in changes])


def _grow(first, count):
    """Each with its own EUT, sample, test and reading."""
    numbers = range(Session.objects.count(), count)
    euts = _copies(Eut.objects.get(pk=first.eut_id), [{"model": f"M{number}"} for number in numbers])
    samples = _copies(
        first.samples.get(), [{"eut_id": eut.pk, "serial_number": f"N{eut.pk}"} for eut in euts]
    )
    sessions = _copies(
        first,
        [
            {
                "eut_id": eut.pk,
                "state": "issued",
                "search_text": f"s{eut.pk:05d} test maker {eut.model} n{eut.pk}",
            }
            for eut in euts
        ],
    )
    link = Sample.sessions.through
    link.objects.bulk_create(
        link(session=s, sample=sample) for s, sample in zip(sessions, samples, strict=True)
    )
    _copies(ListedVerdict.objects.get(session=first), [{"session_id": session.pk} for session in sessions])
    tests = _copies(Test.objects.first(), [{"session_id": session.pk} for session in sessions])
    _copies(Entry.objects.first(), [{"test_id": test.pk} for test in tests])


def pages():
    with undone():
        lab = Lab()
        first, client = lab.measured(), lab.client(lab.technician)
        addresses = {
            "List page": "/sessions/",
            "Search, a page of matches": "/sessions/?q=maker",
            "Search, one match": "/sessions/?q=SN1",
            "Session page": first.get_absolute_url(),
        }
        found = {name: [] for name in addresses}
        for count in (100, 10_000):
            _grow(first, count)
            for name, address in addresses.items():
                get = partial(client.get, address, HTTP_HOST="localhost")
                with CaptureQueriesContext(connection) as queries:
                    assert first.eut.maker in get().text
                    query_count = len(queries)
                found[name].append((query_count, min(best_ms([get, get], 10))))
        for name, ((few_queries, few_ms), (many_queries, many_ms)) in found.items():
            yield Result(
                f"{name}, 10,000 sessions ({many_queries} queries; {few_queries} with 100)",
                many_ms,
                few_ms,
                1.5,
            )
