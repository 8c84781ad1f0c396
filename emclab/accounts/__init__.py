"""Holds who may do what, and who did what: users, roles, customers, the lab's details, the audit trail."""
