from django.urls import include, path

from emclab.labsite import views

handler500 = views.server_error
urlpatterns = [
    path("health/", views.health, name="health"),
    path("", include("emclab.accounts.urls")),
    path("", include("emclab.notices.urls")),
    path("", include("emclab.limits.urls")),
    path("", include("emclab.equipment.urls")),
    path("", include("emclab.measurements.urls")),
    path("", include("emclab.verdicts.urls")),
    path("", include("emclab.reports.urls")),
    path("api/v1/", include("emclab.labsite.api_urls")),
]
