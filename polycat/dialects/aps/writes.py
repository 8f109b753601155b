"""Uploads, removal, certificates and reviews."""

from collections.abc import Iterator
from contextlib import contextmanager

from polycat.core.errors import Invalid, NotFound
from polycat.core.model.accounts import Role
from polycat.core.model.packages import WAITING, Level, Package, PackageType
from polycat.core.packages import publishing, reviews
from polycat.core.packages.publishing import Parcel
from polycat.core.search.filters import equals, every
from polycat.core.storage.files import Staged
from polycat.core.text import clean, lower
from polycat.dialects.aps import archives, arguments, credentials, places
from polycat.dialects.aps.arguments import Given
from polycat.dialects.aps.links import PackageLinks
from polycat.dialects.aps.metadata import is_web_url, read_manifest
from polycat.dialects.aps.places import Ambiguous, Place
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.reply import Reply, text_reply

_TRUE = ("1", "true", "yes", "on")


def add_zip(
    call: Call,
    file: Staged,
    *,
    published: bool = True,
    commercial_name: str = "",
    package_type: PackageType = PackageType.APPLICATION,
) -> Package:
    """Add an uploaded `.app.zip`. Call it before `call.caller`, as it is slow."""
    call.actor.require(Role.EDITOR)
    files = call.site.catalog.files
    with archives.unpacked(file, files, call.limits) as parcel:
        for part in parcel.files:  # before the write begins, since all other writers wait for that
            files.keep(part)
        named = parcel.but(commercial_name=commercial_name, package_type=package_type)
        return publishing.add(call.caller, named, published=published)


def submit(call: Call) -> Reply:
    """Add and publish a package: a zip as `package`, or its metadata as `meta` with a `url`."""
    Place.of(call)
    name, package_type = _text(call, "commercialName"), _package_type(call)
    if upload := call.uploads.get("package"):
        package = add_zip(call, upload.file, commercial_name=name, package_type=package_type)
    else:
        parcel = _linked(call).but(commercial_name=name, package_type=package_type)
        package = publishing.add(call.caller, parcel)
    done = f"Published {package.manifest.caption}."
    return _created(done, PackageLinks(call.root, package).to("/"))


def upload(call: Call) -> Reply:
    """Add the zip in `file`. It is published only if `approve` and `publish` are both true."""
    call.actor.require(Role.EDITOR)
    package = add_zip(
        call,
        _file(call, "file"),
        published=all(lower(_text(call, flag)) in _TRUE for flag in ("approve", "publish")),
        commercial_name=_text(call, "commercialName"),
    )
    state = "Stored, but did not publish," if package.waiting else "Published"
    return text_reply(f"{state} {package.manifest.caption}.\n")


def remove(call: Call) -> Reply:
    """Remove the package that `vendor`, `name` and `version` name."""
    call.actor.require(Role.EDITOR)
    place, given = _named(call), Given.of((name, _text(call, name)) for name in arguments.SUBJECT)
    with _as_invalid(Ambiguous):  # unlike a download, a removal never guesses
        package = places.single(call, places.matching(call.caller, place, given, WAITING))
    publishing.remove(call.caller, package)
    return text_reply(f"Removed {package.manifest.caption}.\n")


def certify(call: Call) -> Reply:
    """Give the package `packageID` a `certificate`, at the `level` silver or gold."""
    place, file = Place.of(call), _file(call, "certificate")
    number, level = _number(call, "packageID"), lower(_text(call, "level")) or Level.SILVER
    if level not in list(Level):
        raise Invalid(f"level must be silver or gold, not '{level}'.")
    place.require(call.caller)
    found = call.caller.all(Package, every(place.where, equals("number", number)))
    if not found:
        raise Invalid(f"packageID {number} is not a package of this version.")
    package = publishing.certify(call.caller, found[0], file, Level(level))
    done = f"Certified {package.manifest.caption}."
    return _created(done, PackageLinks(call.root, package).to(".certificate"))


def review(call: Call) -> Reply:
    """Give an application a `rating` from 0 to 5, and a `review` if there is more to say."""
    call.actor.require()
    place, stars = _named(call), _number(call, "rating")
    with _as_invalid(NotFound):
        package = places.matching(call.caller, place, Given(()))[0]
    reviews.add(call.caller, package, stars, _text(call, "review"))
    return text_reply(f"Took the review of {package.manifest.name}.\n")


def _linked(call: Call) -> Parcel:
    """A package whose bits stay where they are. The catalog never fetches them."""
    meta, url, limits = call.uploads.get("meta"), _text(call, "url"), call.limits
    if meta is None or not url:
        raise Invalid("Send a zip as the file 'package', or the file 'meta' and a 'url'.")
    if not is_web_url(url) or len(url) > limits.query_length:
        raise Invalid("url must be an http:// or https:// URL.")
    if meta.file.size > limits.zip_member_bytes:
        raise Invalid(f"meta is larger than the limit of {limits.zip_member_bytes} bytes.")
    data = meta.file.path.read_bytes()
    return Parcel.of(read_manifest(data, limits.nesting), data).but(url=url)


@contextmanager
def _as_invalid(kind: type[Exception]) -> Iterator[None]:
    """A form that names no package, or several, is a bad request: its URL was right."""
    try:
        yield
    except kind as error:
        raise Invalid(str(error)) from None


def _created(message: str, url: str) -> Reply:
    reply = text_reply(f"{message}\n", 201)
    reply.headers["location"] = url
    return reply


def _named(call: Call) -> Place:
    return Place(ids=tuple(_required(call, name) for name in ("vendor", "name", "version")))


def _package_type(call: Call) -> PackageType:
    name = _text(call, "packageType") or "APS"
    if lower(name) not in arguments.TYPES:
        raise Invalid(f"packageType must be APS or PVT, not '{name}'.")
    return arguments.TYPES[lower(name)]


def _text(call: Call, name: str) -> str:
    return clean(credentials.field(call, name)).strip()


def _required(call: Call, name: str) -> str:
    if value := _text(call, name):
        return value
    raise Invalid(f"The field '{credentials.prefixed(call, name)}' is missing.")


def _number(call: Call, name: str) -> int:
    value = _required(call, name)
    if not (value.isascii() and value.isdigit() and len(value) < 16):
        raise Invalid(f"{name} must be a whole number of 0 or more, not '{value}'.")
    return int(value)


def _file(call: Call, name: str) -> Staged:
    name = credentials.prefixed(call, name)
    if name not in call.uploads:
        raise Invalid(f"The file '{name}' is missing.")
    return call.uploads[name].file
