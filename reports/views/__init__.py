"""The pages for reviewing and approving a session, and for reading and checking its reports."""
