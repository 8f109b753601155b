"""The hosts that apps run on and keep files on. No record here has a place for a secret."""

from collections.abc import Collection, Iterator
from enum import StrEnum

from msgspec import structs

from polycat.core.model.record import (
    PUBLIC,
    Kind,
    Owned,
    Part,
    Record,
    Value,
    Values,
    Visibility,
    person_label,
    present,
)


class SystemType(StrEnum):
    STORAGE = "storage"
    EXECUTION = "execution"


class SystemStatus(StrEnum):
    UP = "up"
    DOWN = "down"
    MAINTENANCE = "maintenance"
    UNKNOWN = "unknown"


class SystemRole(StrEnum):
    GUEST = "guest"
    USER = "user"
    PUBLISHER = "publisher"
    ADMIN = "admin"
    OWNER = "owner"

    @property
    def manages(self) -> bool:
        return self in (SystemRole.ADMIN, SystemRole.OWNER)


class Member(Part, frozen=True):
    person: int
    role: SystemRole


class Relay(Part, frozen=True, kw_only=True):
    """A server on the way to a host: a proxy, or one that hands out certificates."""

    name: str | None = None
    host: str | None = None
    port: int | None = None
    protocol: str | None = None


class Endpoint(Part, frozen=True, kw_only=True):
    host: str
    port: int | None = None
    protocol: str | None = None
    root_dir: str | None = None
    home_dir: str | None = None
    work_dir: str | None = None
    scratch_dir: str | None = None
    public_apps_dir: str | None = None
    container: str | None = None  # an object store's bucket
    zone: str | None = None  # these two are iRODS's
    resource: str | None = None
    mirror: bool = False
    proxy: Relay | None = None
    auth_type: str | None = None
    auth_server: Relay | None = None
    ca_certs: str | None = None


class Queue(Part, frozen=True, kw_only=True):
    name: str
    mapped_name: str | None = None
    description: str | None = None
    default: bool = False
    max_jobs: int | None = None
    max_user_jobs: int | None = None
    max_nodes: int | None = None
    max_processors_per_node: int | None = None
    max_memory_per_node: int | float | None = None  # GB
    max_requested_time: str | None = None
    custom_directives: str | None = None


class Compute(Part, frozen=True, kw_only=True):
    """What an execution system has beyond its storage."""

    login: Endpoint
    execution_type: str
    scheduler: str
    queues: tuple[Queue, ...] = ()
    environment: str | None = None
    startup_script: str | None = None
    work_dir: str | None = None
    scratch_dir: str | None = None
    max_jobs: int | None = None
    max_user_jobs: int | None = None


class Setup(Part, frozen=True, kw_only=True):
    """All that a system's definition says, and an update replaces."""

    title: str
    status: SystemStatus = SystemStatus.UP
    description: str | None = None
    site: str | None = None
    storage: Endpoint
    compute: Compute | None = None

    @property
    def type(self) -> SystemType:
        return SystemType.EXECUTION if self.compute else SystemType.STORAGE


class System(Owned, frozen=True, kw_only=True):
    """Shared by roles, not by grants. A deleted system is only disabled."""

    kind = Kind(45, "system")
    unique_fields = ("name", "typed_uuid")

    name: str
    typed_uuid: str = ""
    setup: Setup
    edition: int = 1  # 1 more with each new definition
    members: tuple[Member, ...] = ()
    global_default: bool = False

    @property
    def is_public(self) -> bool:
        return self.visibility is Visibility.PUBLIC

    def role_of(self, person: int | None) -> SystemRole | None:
        if person is not None and person == self.owner:
            return SystemRole.OWNER
        return next((member.role for member in self.members if member.person == person), None)

    def keepers(self) -> set[str]:
        return self.holders() | {person_label(m.person) for m in self.members if m.role.manages}

    def readers(self) -> Collection[str]:
        if self.flags:
            return self.keepers()
        if self.is_public:
            return (PUBLIC,)
        return self.keepers() | {person_label(member.person) for member in self.members}

    def values(self) -> Values:
        setup: dict[str, list[Value]] = {}
        for field, value in _leaves(self.setup, ""):
            setup.setdefault(field, []).append(value)
        return {
            **setup,
            "name": [self.name],
            "typed_uuid": [self.typed_uuid],
            "type": [self.setup.type.value],
            "edition": [self.edition],
            "owner": present(self.owner),
            "public": [self.is_public],
            "global_default": [self.global_default],
        }


class DefaultSystem(Record, frozen=True, kw_only=True):
    """A person's choice for one type of system. Read through `services.systems`."""

    kind = Kind(46, "default_system")

    person: int
    system: int

    def values(self) -> Values:
        return {"person": [self.person], "system": [self.system]}


def _leaves(part: Part, prefix: str) -> Iterator[tuple[str, Value]]:
    """Each value under its dotted name, as `compute.queues.max_jobs`."""
    for name, member in structs.asdict(part).items():
        for value in member if isinstance(member, tuple) else (member,):
            if isinstance(value, Part):
                yield from _leaves(value, f"{prefix}{name}.")
            elif value is not None:
                yield prefix + name, value
