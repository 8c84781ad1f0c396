"""The models for people and the lab, and the audit trail with the base classes that write to it."""

from emclab.accounts.models.audit import Audited, AuditEntry, Editable, Immutable
from emclab.accounts.models.people import LANGUAGES, PICTURES, Customer, Lab, Role, User

__all__ = [
    "LANGUAGES",
    "PICTURES",
    "AuditEntry",
    "Audited",
    "Customer",
    "Editable",
    "Immutable",
    "Lab",
    "Role",
    "User",
]
