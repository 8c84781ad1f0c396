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
