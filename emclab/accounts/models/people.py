"""The lab, its customers, and the users with their roles."""

from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from emclab.accounts.models.audit import Editable, OneByOne

# Each in its own language, so that anyone finds theirs.
LANGUAGES = {"zh-hans": "简体中文", "en": "English"}
PICTURES = {
    "logo": _("Logo"),
    "seal": _("Seal"),
    "mark_1": _("First accreditation mark"),
    "mark_2": _("Second accreditation mark"),
    "mark_3": _("Third accreditation mark"),
}


class Role(models.TextChoices):
    TECHNICIAN = "technician", _("Technician")
    QA_MANAGER = "qa_manager", _("QA manager")
    ADMINISTRATOR = "administrator", _("Administrator")
    CUSTOMER = "customer", _("Customer")


class Lab(Editable):
    """The one row of details that reports print."""

    name = models.CharField(_("lab name"), max_length=200)
    address = models.TextField(_("address"), max_length=500, blank=True)
    english_name = models.CharField(
        _("lab name in English"), max_length=200, blank=True, help_text=_("Where it differs.")
    )
    english_address = models.TextField(_("address in English"), max_length=500, blank=True)
    web_address = models.URLField(
        _("web address"),
        blank=True,
        help_text=_("At which customers reach this server. Mail and the reports' QR codes point to it."),
    )
    language = models.CharField(_("the lab's language"), max_length=10, choices=LANGUAGES, default="en")
    three_signatures = models.BooleanField(
        _("three signatures"),
        default=False,
        help_text=_("One QA manager reviews a session, and another approves it."),
    )
    # The SHA-256 of each picture, by its name in PICTURES.
    pictures = models.JSONField(default=dict, blank=True)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def current(cls) -> "Lab":
        return cls.objects.filter(pk=1).first() or cls(pk=1)


class Customer(Editable):
    name = models.CharField(_("name"), max_length=200, unique=True)
    address = models.TextField(_("address"), max_length=500, blank=True)
    contact = models.CharField(_("contact"), max_length=200, blank=True)

    class Meta:
        ordering = ["name"]
        verbose_name = _("customer")

    def __str__(self) -> str:
        return self.name


class UserManager(BaseUserManager["User"]):
    def get_queryset(self) -> OneByOne["User"]:
        return OneByOne(self.model, using=self._db)

    def create_user(self, username: str, password: str | None = None, **fields: Any) -> "User":
        user = self.model(username=self.model.normalize_username(username), **fields)
        user.set_password(password)
        user.save()
        return user

    def create_superuser(self, username: str, password: str | None = None, **fields: Any) -> "User":
        return self.create_user(username, password, is_administrator=True, **fields)


class User(Editable, AbstractBaseUser):
    username = models.CharField(
        _("user name"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    full_name = models.CharField(
        _("full name"), max_length=150, blank=True, help_text=_("As reports print it.")
    )
    email = models.EmailField(_("email"), blank=True)
    language = models.CharField(_("language"), max_length=10, choices=LANGUAGES, blank=True)
    is_active = models.BooleanField(_("may sign in"), default=True)
    is_technician = models.BooleanField(_("technician"), default=False)
    is_qa_manager = models.BooleanField(_("QA manager"), default=False)
    is_administrator = models.BooleanField(_("administrator"), default=False)
    customer = models.ForeignKey(
        Customer,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="users",
        verbose_name=_("customer"),
        help_text=_(
            "Only for a customer's own account. It sees that customer's issued reports, and no more."
        ),
    )

    totp_secret = models.CharField(max_length=64, blank=True)
    # The time step of the last code accepted, so that none works twice.
    totp_step = models.BigIntegerField(default=0)

    objects: ClassVar[UserManager] = UserManager()  # type: ignore[assignment]
    secret = ("password", "totp_secret")
    unaudited = ("version", "totp_step")
    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    class Meta:
        ordering = ["username"]
        verbose_name = _("user")
        constraints = [
            models.CheckConstraint(
                name="customers_hold_no_lab_role",
                condition=Q(customer=None)
                | Q(is_technician=False, is_qa_manager=False, is_administrator=False),
                violation_error_message=_("A customer's account cannot also hold a role in the lab."),
            )
        ]

    def __str__(self) -> str:
        return self.full_name or self.username

    @property
    def roles(self) -> list[Role]:
        """The roles that the user holds. A user who may not sign in holds none."""
        if not self.is_active:
            return []
        holds_role = {
            Role.TECHNICIAN: self.is_technician,
            Role.QA_MANAGER: self.is_qa_manager,
            Role.ADMINISTRATOR: self.is_administrator,
            Role.CUSTOMER: self.customer_id is not None,
        }
        return [role for role in holds_role if holds_role[role]]

    @property
    def works_on_sessions(self) -> bool:
        return self.is_technician or self.is_qa_manager
