"""The demo's invented systems and metadata. It has no monitor or webhook, so it calls no host."""

from polycat.core.transfer.importing import Importer
from polycat.dialects.agave.services.importing import load_item, load_schema, load_system
from polycat.dialects.wire.formats.jsondata import Fields, JsonObject

_CLUSTER = "1700000000000000001-de000001-0001-006"
_ARCHIVE = "1700000000000000002-de000001-0001-006"
_SCHEMA = "1700000000000000003-de000001-0001-013"

_SYSTEMS: list[JsonObject] = [
    {
        "id": "hpc.example.org",
        "uuid": _CLUSTER,
        "name": "Example cluster",
        "description": "The batch cluster on which the demo's apps would run.",
        "type": "EXECUTION",
        "executionType": "HPC",
        "scheduler": "SLURM",
        "login": {"host": "hpc.example.org", "port": 22, "protocol": "SSH"},
        "storage": {"host": "hpc.example.org", "port": 22, "protocol": "SFTP", "rootDir": "/work"},
        "queues": [
            {"name": "normal", "default": True, "maxNodes": 64, "maxRequestedTime": "48:00:00"},
            {"name": "debug", "maxNodes": 2, "maxRequestedTime": "00:30:00"},
        ],
    },
    {
        "id": "data.example.org",
        "uuid": _ARCHIVE,
        "name": "Example archive",
        "description": "Where the demo's apps and their inputs would be kept.",
        "type": "STORAGE",
        "storage": {"host": "data.example.org", "port": 22, "protocol": "SFTP", "rootDir": "/"},
    },
]
_ALLOCATION = {
    "title": "Allocation",
    "type": "object",
    "required": ["project", "amount", "unit"],
    "properties": {
        "project": {"type": "string"},
        "amount": {"type": "number", "minimum": 0},
        "unit": {"enum": ["node hours", "TB"]},
    },
}
_ALLOCATIONS = [
    (_CLUSTER, {"project": "Coastal floods", "amount": 25_000, "unit": "node hours"}),
    (_CLUSTER, {"project": "Barley genomes", "amount": 8_000, "unit": "node hours"}),
    (_ARCHIVE, {"project": "Barley genomes", "amount": 40, "unit": "TB"}),
]


def demo(importer: Importer) -> None:
    for system in _SYSTEMS:
        load_system(importer, Fields(system | {"site": "example.org", "public": True}))
    load_schema(importer, Fields({"uuid": _SCHEMA, "schema": _ALLOCATION}))
    for uuid, value in _ALLOCATIONS:
        item = {"name": "allocation", "value": value, "associationIds": [uuid], "schemaId": _SCHEMA}
        load_item(importer, Fields(item))
