from django.urls import include, path

from labsite import views

handler500 = views.server_error
urlpatterns = [
    path("health/", views.health, name="health"),
    path("", include("emclab.accounts.urls")),
    path("", include("emclab.notices.urls")),
    path("", include("emclab.limits.urls")),
    path("", include("emclab.equipment.urls")),
    path("", include("measurements.urls")),
    path("", include("verdicts.urls")),
    path("", include("reports.urls")),
    path("api/v1/", include("labsite.api_urls")),
]
