"""How an app is run."""

from polycat.core.model.record import Part, Values


class Execution(Part, frozen=True, kw_only=True):
    name: str = ""

    def values(self) -> Values:
        return {"execution.name": [self.name]}
