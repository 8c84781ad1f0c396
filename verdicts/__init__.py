"""What the measurements mean: the test plan, evaluations, deviations and review.

Start at `standing`, which gives a session's verdict. `evaluation_jobs` judges its tests, `session_rules`
gathers its deviations, and `review` moves it from draft towards approval.
"""
