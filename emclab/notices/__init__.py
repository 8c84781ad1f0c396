"""Mail to users: invitations, password resets, and notice of what waits for them."""
