from django.contrib.auth.views import LogoutView
from django.urls import path

from emclab.accounts import views
from emclab.accounts.access import public

urlpatterns = [
    path("", views.home, name="home"),
    path("sign-in/", public(views.SignIn.as_view()), name="sign-in"),
    path("sign-out/", public(LogoutView.as_view()), name="sign-out"),
    path("first-start/<str:key>/", views.first_start, name="first-start"),
    path("account/", views.account, name="account"),
    path("account/password/", views.change_password, name="change-password"),
    path("account/tokens/<slug:token_key>/revoke/", views.revoke_token, name="revoke-token"),
    path("account/codes/", views.codes, name="codes"),
    path("users/", views.users, name="users"),
    path("users/new/", views.edit_user, name="new-user"),
    path("users/<int:pk>/", views.edit_user, name="edit-user"),
    path("lab/", views.edit_lab, name="lab"),
    path("lab/pictures/<slug:name>/", views.lab_picture, name="lab-picture"),
    path("language/", views.choose_language, name="language"),
    path("customers/", views.customers, name="customers"),
    path("customers/new/", views.edit_customer, name="new-customer"),
    path("customers/<int:pk>/", views.edit_customer, name="edit-customer"),
    path("audit/", views.audit_trail, name="audit"),
]
