"""How an app is run. The catalog only describes that: it runs nothing."""

from polycat.core.model.record import Extra, Part, Value, Values, present

Scalar = str | int | float | bool | None

PORT_GROUPS = ("inputs", "parameters", "outputs")


class Port(Part, frozen=True, kw_only=True):
    """An input, a parameter or an output. Text that was not stated is None."""

    id: str
    type: str | None = None  # of a parameter
    default: Scalar | tuple[Scalar, ...] = None
    choices: tuple[Extra, ...] = ()  # each value with its label
    validator: str | None = None
    visible: bool = True
    required: bool = False
    order: int = 0
    enquote: bool = False
    label: str | None = None
    description: str | None = None
    argument: str | None = None
    show_argument: bool = False
    repeat_argument: bool = False
    min_cardinality: int = 0
    max_cardinality: int = 1  # -1: any number
    ontology: tuple[str, ...] = ()
    file_types: tuple[str, ...] = ()
    extras: tuple[Extra, ...] = ()  # what else its author stated: `section.key`, and JSON


class Execution(Part, frozen=True, kw_only=True):
    name: str = ""  # of an app; empty on an entry that was not registered as one
    revision: int = 1
    system: str | None = None
    type: str | None = None
    parallelism: str | None = None
    deployment_system: str | None = None
    deployment_path: str | None = None
    template_path: str | None = None
    test_path: str | None = None
    checkpointable: bool = False
    queue: str | None = None
    max_run_time: str | None = None
    nodes: int = 1
    processors_per_node: int = 1
    gigabytes_per_node: int | float = 1
    modules: tuple[str, ...] = ()
    ontology: tuple[str, ...] = ()
    inputs: tuple[Port, ...] = ()
    parameters: tuple[Port, ...] = ()
    outputs: tuple[Port, ...] = ()
    blank: frozenset[str] = frozenset()  # the entry's texts that were stated as empty

    def values(self) -> Values:
        """`execution.system` and `execution.inputs.id` are typical. Its own defaults have none."""
        values: Values = {
            f"execution.{field}": _spread(value)
            for field in _SEARCHABLE
            if (value := getattr(self, field)) != getattr(PLAIN, field)
        }
        for group in PORT_GROUPS:
            ports = getattr(self, group)
            for field in _SEARCHABLE_IN_PORTS if ports else ():
                found = [value for port in ports for value in _spread(getattr(port, field))]
                values[f"execution.{group}.{field}"] = found
        return values


PLAIN = Execution()  # what an entry without an execution is shown with

_SEARCHABLE = [f for f in Execution.__struct_fields__ if f not in (*PORT_GROUPS, "blank")]
_SEARCHABLE_IN_PORTS = [f for f in Port.__struct_fields__ if f not in ("choices", "extras")]


def _spread(value: Scalar | tuple[Scalar, ...]) -> list[Value]:
    return present(*value) if isinstance(value, tuple) else present(value)
