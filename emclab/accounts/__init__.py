"""Who may do what, and who did: users, roles, customers, the audit trail."""
