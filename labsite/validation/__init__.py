"""Known-answer cases, and the record of running them that an assessor asks for."""
