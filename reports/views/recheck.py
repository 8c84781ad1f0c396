"""The page that lists the issued passes which today's rules would not give."""

from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import redirect, render

from emclab.accounts.access import QA_MANAGERS, SignedInRequest, allow
from emclab.jobs.models import Job, JobState, Task
from emclab.jobs.queue import latest_job
from reports import recheck
from verdicts.evaluation_jobs import RULES


@allow(QA_MANAGERS)
def recheck_page(request: SignedInRequest) -> HttpResponse:
    if request.method == "POST":
        recheck.ask_for_recheck(recheck.passes_in_force())
        return redirect("recheck")
    unfinished_jobs = Job.objects.filter(task=Task.RECHECK, subject_id=OuterRef("pk")).exclude(
        state=JobState.DONE
    )
    recheck.ask_for_recheck(recheck.not_rechecked().exclude(Exists(unfinished_jobs)))
    failed_jobs, waiting_count = [], 0
    for report in recheck.not_rechecked():
        job = latest_job(Task.RECHECK, report.pk)
        if job and job.has_failed:
            failed_jobs.append((report, job))
        else:
            waiting_count += 1
    rechecked = recheck.passes_in_force().filter(recheck__rules=RULES)
    would_not_pass = rechecked.exclude(recheck__reasons=[])
    lack_deviations = rechecked.filter(recheck__reasons=[]).exclude(recheck__deviations=[])
    context = {
        "checked_count": rechecked.count(),
        "waiting_count": waiting_count,
        "failed": failed_jobs,
        "no_pass": [(report, recheck.worded_reasons(report.recheck)) for report in would_not_pass],
        "unprinted": [(report, recheck.worded_deviations(report.recheck)) for report in lack_deviations],
    }
    return render(request, "reports/recheck.html", context)
