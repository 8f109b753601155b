"""How research software is classified and cited."""

from polycat.core.model.record import Part, Values


class Science(Part, frozen=True, kw_only=True):
    categories: tuple[int, ...] = ()
    disciplines: tuple[int, ...] = ()

    def values(self) -> Values:
        return {"category": self.categories, "discipline": self.disciplines}
