from django.urls import path

from verdicts import calculator_views, grid_views, lists, overlay_views, views

urlpatterns = [
    path("calculators/", calculator_views.calculators, name="calculators"),
    path("calculators/<slug:calculator>/", calculator_views.calculator, name="calculator"),
    path("work/", lists.my_work, name="my-work"),
    path("tests/<int:pk>/comments/", views.comment, name="comment"),
    path("sessions/", lists.sessions, name="sessions"),
    path("sessions/<int:pk>/", views.session_page, name="session"),
    path("sessions/<int:pk>/evaluate/", views.evaluate_again, name="evaluate-again"),
    path("sessions/<int:pk>/submit/", views.submit, name="submit"),
    path("sessions/<int:pk>/unsaved-rows/discard/", views.discard_unsaved_rows, name="discard-unsaved-rows"),
    path("sessions/<int:pk>/return/", views.send_back, name="send-back"),
    path("sessions/<int:pk>/history/", views.history, name="history"),
    path("sessions/<int:pk>/export/", views.export, name="export"),
    path("tests/<int:pk>/result/", views.test_result, name="test-result"),
    path("tests/<int:pk>/overlays/", overlay_views.overlays, name="test-overlays"),
    path("tests/<int:pk>/grid/<slug:table>/", grid_views.grid_state, name="grid"),
    path("tests/<int:pk>/grid/<slug:table>/await/", grid_views.await_rows, name="await-grid"),
]
