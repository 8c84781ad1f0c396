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
    jobs = Job.objects.filter(task=Task.RECHECK, subject_id=OuterRef("pk")).exclude(state=JobState.DONE)
    recheck.ask_for_recheck(recheck.not_rechecked().exclude(Exists(jobs)))
    unchecked = [(report, latest_job(Task.RECHECK, report.pk)) for report in recheck.not_rechecked()]
    failed = [(report, job) for report, job in unchecked if job and job.has_failed]
    checked = recheck.passes_in_force().filter(recheck__rules=RULES)
    context = {
        "checked_count": checked.count(),
        "waiting_count": len(unchecked) - len(failed),
        "failed": failed,
        "no_pass": [
            (report, recheck.worded_reasons(report.recheck))
            for report in checked.exclude(recheck__reasons=[])
        ],
        "unprinted": [
            (report, recheck.worded_deviations(report.recheck))
            for report in checked.filter(recheck__reasons=[]).exclude(recheck__deviations=[])
        ],
    }
    return render(request, "reports/recheck.html", context)
