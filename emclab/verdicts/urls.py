from django.urls import path

from emclab.verdicts import lists, views

urlpatterns = [
    path("work/", lists.my_work, name="my-work"),
    path("tests/<int:pk>/comments/", views.comment, name="comment"),
    path("sessions/", lists.sessions, name="sessions"),
    path("sessions/<int:pk>/", views.session_page, name="session"),
    path("sessions/<int:pk>/evaluate/", views.evaluate_again, name="evaluate-again"),
    path("sessions/<int:pk>/submit/", views.submit, name="submit"),
    path("sessions/<int:pk>/return/", views.send_back, name="send-back"),
    path("sessions/<int:pk>/history/", views.history, name="history"),
    path("sessions/<int:pk>/export/", views.export, name="export"),
    path("tests/<int:pk>/result/", views.test_result, name="test-result"),
]
