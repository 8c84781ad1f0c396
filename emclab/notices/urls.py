from django.urls import path

from emclab.accounts.access import public
from emclab.notices import views

urlpatterns = [
    path("users/<int:pk>/invite/", views.invite, name="invite"),
    path("password/", views.forgotten, name="forgotten"),
    path("password/<uidb64>/<token>/", public(views.SetPassword.as_view()), name="set-password"),
]
