"""The lab's checks of its own sites and instruments. Each is judged like a test, in no session."""
