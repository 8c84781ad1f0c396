from emclab.accounts.models.audit import Audited, AuditEntry, Editable, Immutable
from emclab.accounts.models.people import Customer, Lab, Role, User

__all__ = ["AuditEntry", "Audited", "Customer", "Editable", "Immutable", "Lab", "Role", "User"]
