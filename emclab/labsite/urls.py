from django.urls import include, path

urlpatterns = [
    path("", include("emclab.accounts.urls")),
    path("", include("emclab.notices.urls")),
    path("", include("emclab.equipment.urls")),
    path("", include("emclab.measurements.urls")),
    path("", include("emclab.verdicts.urls")),
    path("", include("emclab.reports.urls")),
    path("api/v1/", include("emclab.labsite.api_urls")),
]
