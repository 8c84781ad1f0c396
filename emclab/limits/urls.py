from django.urls import path

from emclab.limits import views

urlpatterns = [
    path("limits/", views.limit_sets, name="limit-sets"),
    path("limits/new/", views.edit_limit_set, name="new-limit-set"),
    path("limits/<str:key>/", views.limit_set, name="limit-set"),
    path("limits/<str:key>/edit/", views.edit_limit_set, name="edit-limit-set"),
    path("limits/<int:pk>/publish/", views.publish, name="publish-limit-set"),
]
