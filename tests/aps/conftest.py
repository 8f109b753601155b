import pytest

from tests.aps.packages import built_for, package, upload

MYSQL = "<php:version min='7'/><db:db><db:server-type>MySQL</db:server-type></db:db>"
PRIVILEGED = "<service><provision><configuration-script privileged='true'/></provision></service>"


@pytest.fixture
def stocked(http, editor):
    """Eight packages of five applications, oldest first."""
    below_2 = "/application/version < '2'"
    for archive, fields in [
        (package("Shop", "1.9", aps="1.1", requirements=MYSQL), {}),
        (package("Shop", "1.10", upgrade=below_2, requirements=MYSQL), {}),
        (package("Shop", "1.2"), {}),
        (package("blog", "3", vendor="Zen & Co", categories=["Web/Blog", "Web/CMS"]), {}),
        (package("Poll", aps="1", vendor="www.poll.example", packager="p.example"), {}),
        (package("Mail", requirements=built_for("linux", "x86") + "<mail:box/>"), {}),
        (
            package("Mail", packager="Others", requirements="<aspnet:x/>", extra=PRIVILEGED),
            {"commercialName": "Postbox Pro"},
        ),
        (package("Box", categories=["Infra"]), {"packageType": "PVT"}),
    ]:
        upload(http, editor, archive, **fields)
    return http
